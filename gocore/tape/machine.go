package tape

import "gochoice/gocore/simd"

// Machine holds the values of one Program for one goroutine.
//
// A value is a vector of lanes. One that is the same in all lanes has just
// simd.Width of them, and so has whatever is computed from such values alone.
type Machine struct {
	program *Program
	values  [][]float64 // by slot
	storage []float64   // the buffers, stride apart
	scalars []float64   // simd.Width for each slot
	stride  int
	sized   []bool // by level: whether its results have the lengths that its inputs call for

	block []float64 // of Gather
	rowOf []int32   // by slot: its row there, counted from 1
}

// NewMachine returns a machine for vectors of up to maxLanes.
func (p *Program) NewMachine(maxLanes int) *Machine {
	stride := maxLanes + simd.Width // not a power of two, which would crowd a few sets of the cache
	m := &Machine{
		program: p,
		values:  make([][]float64, p.slots),
		storage: simd.Aligned(max(1, p.buffers) * stride),
		scalars: simd.Aligned(max(1, p.slots) * simd.Width),
		stride:  stride,
		sized:   make([]bool, len(p.levels)),
	}
	for slot, value := range p.constants {
		m.values[slot] = m.repeat(slot, value)
	}
	return m
}

// Bind makes a vector the value of a level's i-th input, without copying it.
func (m *Machine) Bind(level, i int, vector []float64) {
	m.bind(m.program.inputs[level][i], vector)
}

// BindBlock binds the rows of a block to a level's inputs, from the first-th on.
func (m *Machine) BindBlock(level, first int, block []float64, lanes int) {
	for _, slot := range m.program.inputs[level][first:][:len(block)/lanes] {
		m.bind(slot, block[:lanes])
		block = block[lanes:]
	}
}

// BindScalars gives a level's inputs, from the first on, one value for all lanes.
func (m *Machine) BindScalars(level int, values []float64) {
	for i, slot := range m.program.inputs[level][:len(values)] {
		m.bind(slot, m.repeat(slot, values[i]))
	}
}

func (m *Machine) bind(slot int32, vector []float64) {
	if len(vector) != len(m.values[slot]) {
		clear(m.sized)
	}
	m.values[slot] = vector
}

func (m *Machine) repeat(slot int32, x float64) []float64 {
	vector := (*[simd.Width]float64)(m.scalars[int(slot)*simd.Width:])
	vector[0], vector[1], vector[2], vector[3], vector[4], vector[5], vector[6], vector[7] = x, x, x, x, x, x, x, x
	return vector[:]
}

// Run computes a level, once the levels below it have run on their current inputs.
func (m *Machine) Run(level int) {
	if !m.sized[level] {
		m.size(level)
	}
	simd.RunSteps(m.program.levels[level].steps, m.values)
}

// size sets the lengths of a level's results. It panics where the kernel, which checks nothing, would overrun.
func (m *Machine) size(level int) {
	clear(m.sized[level:])
	code, inPlace := &m.program.levels[level], m.block != nil && level == len(m.sized)-1
	for i := range code.steps {
		step, start := &code.steps[i], int(code.buffers[i])*m.stride
		lanes := step.Lanes(m.values)
		m.values[step.Result] = m.storage[start : start+lanes : start+m.stride]
		if inPlace && lanes > simd.Width && m.rowOf[step.Result] > 0 {
			m.values[step.Result] = m.block[int(m.rowOf[step.Result]-1)*lanes:][:lanes]
		}
	}
	m.sized[level] = true
}

// Output returns the i-th output, which is valid until its level runs again.
func (m *Machine) Output(i int) []float64 { return m.values[m.program.outputs[i]] }

// Gather puts the outputs from the first-th on into the rows of a block, which has room for
// maxLanes. From then on the last level writes its own outputs there, which saves the copies.
func (m *Machine) Gather(block []float64, first, lanes int) {
	outputs := m.program.outputs[first:]
	if m.block == nil || &m.block[0] != &block[0] {
		m.block, m.rowOf = block, make([]int32, len(m.values))
		for i, slot := range outputs {
			m.rowOf[slot] = int32(i + 1)
		}
		clear(m.sized)
	}
	for i, slot := range outputs {
		if row := block[i*lanes:][:lanes]; &row[0] != &m.values[slot][0] {
			simd.Copy(row, m.values[slot])
		}
	}
}

// At returns one lane of the i-th output.
func (m *Machine) At(i, lane int) float64 {
	vector := m.Output(i)
	if lane >= len(vector) { // the same in every lane
		lane = 0
	}
	return vector[lane]
}
