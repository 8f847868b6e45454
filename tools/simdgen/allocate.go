package main

import "slices"

// allocate numbers the registers by a linear scan, and reports whether the
// target has enough of them.
func (p *program) allocate() bool {
	born, dies := p.lifetimes()
	free := map[bool][]int{true: upTo(p.vectors), false: upTo(p.integers)}
	var live []*register
	for at, in := range p.instructions {
		live = slices.DeleteFunc(live, func(r *register) bool {
			if dies[r] <= at {
				free[r.isVector] = append(free[r.isVector], r.number)
			}
			return dies[r] <= at
		})
		r := in.result
		if r == nil || born[r] != at {
			continue
		}
		if len(free[r.isVector]) == 0 {
			return false
		}
		choice := p.choose(in, free[r.isVector])
		r.number = free[r.isVector][choice]
		free[r.isVector] = slices.Delete(free[r.isVector], choice, choice+1)
		live = append(live, r)
	}
	return true
}

// choose returns the place in free of the register for an instruction's result.
// It prefers an operand that the instruction may overwrite, which saves a move.
func (p *program) choose(in instruction, free []int) int {
	candidates := in.operands
	if in.op == opMulAdd && !p.overwritesFactor {
		candidates = candidates[2:]
	}
	for _, operand := range slices.Backward(candidates) {
		if i := slices.Index(free, operand.number); i >= 0 && operand.isVector == in.result.isVector {
			return i
		}
	}
	return 0
}

// lifetimes returns the first and last instructions that need each register. A
// register that enters a loop is needed until the loop's end.
func (p *program) lifetimes() (born, dies map[*register]int) {
	born, dies = map[*register]int{}, map[*register]int{}
	labels := map[string]int{}
	for at, in := range p.instructions {
		for _, r := range append([]*register{in.result}, in.operands...) {
			if _, seen := born[r]; !seen {
				born[r] = at
			}
			dies[r] = at
		}
		if in.op == opLabel {
			labels[in.name] = at
		} else if start, backward := labels[in.name]; backward {
			for r := range born {
				if born[r] < start && dies[r] > start {
					dies[r] = at
				}
			}
		}
	}
	return born, dies
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

// A pool holds the constants of one assembly file.
type pool []int64

// index returns the place of a run of constants, and adds it if it is new.
func (p *pool) index(run ...int64) int {
	for i := 0; i+len(run) <= len(*p); i++ {
		if slices.Equal((*p)[i:i+len(run)], run) {
			return i
		}
	}
	*p = append(*p, run...)
	return len(*p) - len(run)
}
