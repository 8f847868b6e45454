package main

import (
	"context"
	"math"
	"sync/atomic"

	"gochoice/gocore/fault"
)

// missingInt marks a missing value among integers and flags, as in R.
const missingInt = math.MinInt32

// flags are the values of a logical field.
type flags []int32

// field is a named array: []float64, []int32, flags, []string or [][]float64.
type field struct {
	name          string
	values        any
	rows, columns int // of a matrix
}

// call is one run of an operation: its inputs, its outputs and its context.
// Read inputs and set outputs on the operation's own goroutine, because a
// malformed input unwinds it.
type call struct {
	ctx     context.Context // cancelled when the host interrupts
	object  any             // what the call's handle keeps, or nil
	inputs  map[string]any
	outputs []field
	kept    any
	status  atomic.Pointer[string]
}

// rejectField ends the call with an error.
func rejectField(name, expected string) {
	fault.Abort(fault.New(fault.Argument, "the field %q must be %s", name, expected))
}

// keep makes the call return a handle to object. The call's arrays stay valid
// for as long as the handle lives.
func (c *call) keep(object any) { c.kept = object }

// progress sets the line that the host may show. It is safe for concurrent use.
func (c *call) progress(text string) { c.status.Store(&text) }

func (c *call) has(name string) bool { return c.inputs[name] != nil }

// doubles returns a read-only view of a field, or nil if it is absent.
// Integers are converted.
func (c *call) doubles(name string) []float64 {
	values, ok := asDoubles(c.inputs[name])
	if !ok {
		rejectField(name, "numeric")
	}
	return values
}

func asDoubles(values any) ([]float64, bool) {
	switch values := values.(type) {
	case nil:
		return nil, true
	case []float64:
		return values, true
	case flags:
		return asDoubles([]int32(values))
	case []int32:
		converted := make([]float64, len(values))
		for i, value := range values {
			converted[i] = float64(value)
			if value == missingInt {
				converted[i] = math.NaN()
			}
		}
		return converted, true
	}
	return nil, false
}

// ints returns a read-only view of a field, or nil if it is absent. Whole
// doubles are converted.
func (c *call) ints(name string) []int32 {
	switch values := c.inputs[name].(type) {
	case nil:
		return nil
	case []int32:
		return values
	case flags:
		return values
	}
	values := c.doubles(name)
	converted := make([]int32, len(values))
	for i, value := range values {
		if !isWhole(value, math.MaxInt32) {
			rejectField(name, "whole numbers below 2^31")
		}
		converted[i] = int32(value)
	}
	return converted
}

func isWhole(value, limit float64) bool {
	return value == math.Trunc(value) && math.Abs(value) <= limit
}

// strings returns a field, or nil if it is absent.
func (c *call) strings(name string) []string {
	values, ok := c.inputs[name].([]string)
	if !ok && c.has(name) {
		rejectField(name, "text")
	}
	return values
}

// doublesList returns read-only views of a list's members, or nil if it is absent.
func (c *call) doublesList(name string) [][]float64 {
	values, ok := c.inputs[name].([][]float64)
	if !ok && c.has(name) {
		rejectField(name, "a list of numeric arrays")
	}
	return values
}

// single returns the one member of values, or fallback if the field is absent.
func single[T any](name string, values []T, fallback T) T {
	if values == nil {
		return fallback
	}
	if len(values) != 1 {
		rejectField(name, "a single value")
	}
	return values[0]
}

func (c *call) double(name string, fallback float64) float64 {
	return single(name, c.doubles(name), fallback)
}

func (c *call) text(name, fallback string) string {
	return single(name, c.strings(name), fallback)
}

func (c *call) integer(name string, fallback int) int {
	if !c.has(name) {
		return fallback
	}
	value := c.double(name, 0)
	if !isWhole(value, 1<<53) {
		rejectField(name, "a whole number")
	}
	return int(value)
}

func (c *call) flag(name string, fallback bool) bool {
	if !c.has(name) {
		return fallback
	}
	value := c.double(name, 0)
	if value != 0 && value != 1 {
		rejectField(name, "true or false")
	}
	return value == 1
}

// set adds an output, in place of any earlier one of that name. Its values are
// copied when the call ends.
func (c *call) set(output field) {
	for i := range c.outputs {
		if c.outputs[i].name == output.name {
			c.outputs[i] = output
			return
		}
	}
	c.outputs = append(c.outputs, output)
}

func (c *call) setDoubles(name string, values []float64) { c.set(field{name: name, values: values}) }
func (c *call) setInts(name string, values []int32)      { c.set(field{name: name, values: values}) }
func (c *call) setStrings(name string, values []string)  { c.set(field{name: name, values: values}) }
func (c *call) setDouble(name string, value float64)     { c.setDoubles(name, []float64{value}) }
func (c *call) setText(name, value string)               { c.setStrings(name, []string{value}) }

// setInteger gives a double if value needs more than 32 bits.
func (c *call) setInteger(name string, value int) {
	if isWhole(float64(value), math.MaxInt32) {
		c.setInts(name, []int32{int32(value)})
	} else {
		c.setDouble(name, float64(value))
	}
}

func (c *call) setFlag(name string, value bool) {
	values := flags{0}
	if value {
		values[0] = 1
	}
	c.set(field{name: name, values: values})
}

// setMatrix takes the values column after column.
func (c *call) setMatrix(name string, rows, columns int, values []float64) {
	if rows < 0 || columns < 0 || rows*columns != len(values) {
		panic("the matrix " + name + " does not have the shape stated")
	}
	c.set(field{name: name, values: values, rows: rows, columns: columns})
}
