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
	}
	for slot, value := range p.constants {
		m.repeat(slot, value)
	}
	return m
}

// Bind makes a vector the value of a level's i-th input, without copying it.
func (m *Machine) Bind(level, i int, vector []float64) {
	m.values[m.program.inputs[level][i]] = vector
}

// BindBlock binds the rows of a block to a level's inputs, from the first-th on.
func (m *Machine) BindBlock(level, first int, block []float64, lanes int) {
	for _, slot := range m.program.inputs[level][first:][:len(block)/lanes] {
		m.values[slot], block = block[:lanes], block[lanes:]
	}
}

// BindScalars gives a level's inputs, from the first on, one value for all lanes.
func (m *Machine) BindScalars(level int, values []float64) {
	for i, slot := range m.program.inputs[level][:len(values)] {
		m.repeat(slot, values[i])
	}
}

func (m *Machine) repeat(slot int32, x float64) {
	vector := (*[simd.Width]float64)(m.scalars[int(slot)*simd.Width:])
	vector[0], vector[1], vector[2], vector[3], vector[4], vector[5], vector[6], vector[7] = x, x, x, x, x, x, x, x
	m.values[slot] = vector[:]
}

// Run computes a level, once the levels below it have run on their current inputs.
func (m *Machine) Run(level int) {
	values, code := m.values, m.program.levels[level]
	for i := range code {
		in := &code[i]
		a, dst := values[in.args[0]], m.storage[int(in.buffer)*m.stride:]
		switch {
		case in.binary != nil:
			b := values[in.args[1]]
			dst = dst[:max(len(a), len(b))]
			in.binary(dst, a, b)
		case in.ternary != nil:
			b, c := values[in.args[1]], values[in.args[2]]
			dst = dst[:max(len(a), len(b), len(c))]
			in.ternary(dst, a, b, c)
		default:
			dst = dst[:len(a)]
			in.unary(dst, a)
		}
		values[in.result] = dst
	}
}

// Output returns the i-th output, which is valid until its level runs again.
func (m *Machine) Output(i int) []float64 { return m.values[m.program.outputs[i]] }

// At returns one lane of the i-th output.
func (m *Machine) At(i, lane int) float64 {
	vector := m.Output(i)
	if lane >= len(vector) { // the same in every lane
		lane = 0
	}
	return vector[lane]
}
