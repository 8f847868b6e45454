package main

/*
#include <stdlib.h>
#include "gochoice.h"
*/
import "C"

import (
	"strings"
	"unsafe"

	"gochoice/gocore/fault"
)

// maxFieldLength is past any real array, and keeps sizes in bytes from overflowing.
const maxFieldLength = 1 << 40

// hostArray views the host's memory. It is never nil, which means absent.
func hostArray[T any](name string, data unsafe.Pointer, length C.int64_t) ([]T, error) {
	if length == 0 {
		return []T{}, nil
	}
	if data == nil || length < 0 || length > maxFieldLength {
		return nil, fault.New(fault.Argument, "the array %q has no data or an impossible length", name)
	}
	return unsafe.Slice((*T)(data), length), nil
}

// readFields checks the host's fields and indexes them by name.
func readFields(first *C.gochoice_field, count C.int64_t) (inputs map[string]any, err error) {
	defer fault.Recover(&err)
	fields, err := hostArray[C.gochoice_field]("fields", unsafe.Pointer(first), count)
	if err != nil {
		return nil, err
	}
	inputs = make(map[string]any, len(fields))
	for _, f := range fields {
		name := C.GoString(f.name)
		if name == "" || inputs[name] != nil {
			return nil, fault.New(fault.Argument, "the field name %q is empty or repeated", name)
		}
		if inputs[name], err = readValues(name, f); err != nil {
			return nil, err
		}
	}
	return inputs, nil
}

func readValues(name string, f C.gochoice_field) (any, error) {
	switch f._type {
	case C.GOCHOICE_DOUBLES:
		return hostArray[float64](name, f.data, f.length)
	case C.GOCHOICE_INTS, C.GOCHOICE_FLAGS:
		return hostArray[int32](name, f.data, f.length)
	case C.GOCHOICE_STRINGS:
		return readStrings(name, f)
	case C.GOCHOICE_LIST:
		return readList(name, f)
	}
	return nil, fault.New(fault.Argument, "the field %q has a type that the core does not take", name)
}

func readStrings(name string, f C.gochoice_field) ([]string, error) {
	pointers, err := hostArray[*C.char](name, f.data, f.length)
	values := make([]string, len(pointers))
	for i, pointer := range pointers {
		if pointer == nil {
			return nil, fault.New(fault.Argument, "the field %q has a missing string", name)
		}
		values[i] = C.GoString(pointer)
	}
	return values, err
}

func readList(name string, f C.gochoice_field) ([][]float64, error) {
	members, err := hostArray[C.gochoice_field](name, f.data, f.length)
	list := make([][]float64, len(members))
	for i, member := range members {
		if member._type == C.GOCHOICE_LIST || member._type == C.GOCHOICE_STRINGS {
			return nil, fault.New(fault.Argument, "the list %q must hold only numeric arrays", name)
		}
		values, err := readValues(name, member)
		if err != nil {
			return nil, err
		}
		list[i], _ = asDoubles(values)
	}
	return list, err
}

// resultBlock lays a result out in one piece of C memory, so that free() frees
// it all. Without a base it only adds up the size.
type resultBlock struct {
	base unsafe.Pointer
	size uintptr
}

// place copies values into the block and returns their address.
func place[T any](b *resultBlock, values []T) unsafe.Pointer {
	var element T
	offset := b.size
	b.size += (uintptr(len(values))*unsafe.Sizeof(element) + 7) &^ 7
	if b.base == nil || len(values) == 0 {
		return nil
	}
	address := unsafe.Add(b.base, offset)
	copy(unsafe.Slice((*T)(address), len(values)), values)
	return address
}

func (b *resultBlock) text(value string) *C.char {
	return (*C.char)(place(b, []byte(strings.ToValidUTF8(value, "?")+"\x00")))
}

func (b *resultBlock) field(output field) C.gochoice_field {
	f := C.gochoice_field{name: b.text(output.name), rows: C.int64_t(output.rows), columns: C.int64_t(output.columns)}
	switch values := output.values.(type) {
	case []float64:
		f._type, f.length, f.data = C.GOCHOICE_DOUBLES, C.int64_t(len(values)), place(b, values)
	case []int32:
		f._type, f.length, f.data = C.GOCHOICE_INTS, C.int64_t(len(values)), place(b, values)
	case flags:
		f._type, f.length, f.data = C.GOCHOICE_FLAGS, C.int64_t(len(values)), place(b, values)
	case []string:
		pointers := make([]*C.char, len(values))
		for i, value := range values {
			pointers[i] = b.text(value)
		}
		f._type, f.length, f.data = C.GOCHOICE_STRINGS, C.int64_t(len(values)), place(b, pointers)
	}
	return f
}

// result lays out an ended job, with the gochoice_result first.
func (b *resultBlock) result(j *job) {
	head := (*C.gochoice_result)(place(b, make([]C.gochoice_result, 1)))
	fields := make([]C.gochoice_field, len(j.outputs))
	for i, output := range j.outputs {
		fields[i] = b.field(output)
	}
	result := C.gochoice_result{count: C.int64_t(len(fields)), fields: (*C.gochoice_field)(place(b, fields))}
	if j.err != nil {
		result.error, result.message = b.text(string(fault.KindOf(j.err))), b.text(j.err.Error())
	}
	if head != nil {
		*head = result
	}
}

// resultOf waits for a job and copies what it gave to C memory. It returns nil
// if there is no room.
func resultOf(j *job) *C.gochoice_result {
	j.join()
	var measure resultBlock
	measure.result(j)
	block := resultBlock{base: C.calloc(1, C.size_t(measure.size))}
	if block.base == nil {
		return nil
	}
	block.result(j)
	result := (*C.gochoice_result)(block.base)
	if j.err == nil && j.kept != nil {
		result.handle = C.gochoice_handle(handles.add(j.kept))
	}
	return result
}
