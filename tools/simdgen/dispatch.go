package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"strings"
)

// A frame describes the parameters and result of a kernel.
type frame struct {
	names   []string
	slots   map[string]string // where each word lies, in the assembler's notation
	size    int
	returns bool
}

// frameOf lays out a signature of slices and 8-byte values.
func frameOf(k kernel) frame {
	parsed, err := parser.ParseExpr("func" + k.signature)
	must(err)
	function := parsed.(*ast.FuncType)
	f := frame{slots: map[string]string{}, returns: function.Results != nil}
	slot := func(key, name string) {
		f.slots[key] = fmt.Sprintf("%s+%d(FP)", name, f.size)
		f.size += 8
	}
	for _, field := range function.Params.List {
		for _, identifier := range field.Names {
			name := identifier.Name
			f.names = append(f.names, name)
			if _, slice := field.Type.(*ast.ArrayType); !slice {
				slot(name, name)
				continue
			}
			slot(name, name+"_base")
			slot(name+"_len", name+"_len")
			slot(name+"_cap", name+"_cap")
		}
	}
	if f.returns {
		slot("ret", "ret")
	}
	return f
}

// dispatch returns the Go file that sends each call to the path in use. A switch
// is quicker than a table of functions, and lets arguments stay on the stack.
func dispatch(constraint string, kernels []kernel, targets ...target) []byte {
	file := bytes.NewBufferString(generated)
	if constraint != "" {
		fmt.Fprintf(file, "//go:build %s\n\n", constraint)
	}
	file.WriteString("package simd\n")
	for _, k := range kernels {
		writeDispatcher(file, k, targets)
		for _, t := range targets {
			fmt.Fprintf(file, "\n//go:noescape\nfunc %s%s%s\n", k.name, t.name, k.signature)
		}
	}
	text, err := format.Source(file.Bytes())
	must(err)
	return text
}

func writeDispatcher(file *bytes.Buffer, k kernel, targets []target) {
	f := frameOf(k)
	call := func(suffix string) {
		if f.returns {
			file.WriteString("return ")
		}
		fmt.Fprintf(file, "%s%s(%s)\n", k.name, suffix, strings.Join(f.names, ", "))
	}
	fmt.Fprintf(file, "\nfunc %s%s {\n%s", k.name, k.signature, k.check)
	if len(targets) == 0 {
		call("Portable")
		file.WriteString("}\n")
		return
	}
	file.WriteString("switch active {\n")
	for _, t := range targets {
		fmt.Fprintf(file, "case %s:\n", strings.ToLower(t.name))
		call(t.name)
	}
	file.WriteString("default:\n")
	call("Portable")
	file.WriteString("}\n}\n")
}
