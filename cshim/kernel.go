package main

import (
	"gochoice/gocore/formula"
	"gochoice/gocore/model"
)

// readKernel reads the fields of the operation "model" that state a formula's
// errors. The nests' members stand end to end in nest_members.
func readKernel(c *call, data *model.Data) *formula.Kernel {
	kernel := &formula.Kernel{
		Name: c.text("kernel", "logit"), Labels: c.strings("labels"), Reference: c.integer("reference", 1) - 1,
		Points: c.integer("quadrature_points", 0), FreeScale: c.flag("free_scale", false), Panel: c.flag("panel", false),
		Scale: readTerms(c, "scale", data), Independent: c.flag("independent_errors", false),
	}
	members := collect(c.ints("nest_members"), func(j int32) int { return int(j) - 1 })
	parameters := c.strings("nest_parameters")
	for m, size := range sameLength(c.ints("nest_sizes"), parameters, "nest_sizes") {
		if size < 1 || int(size) > len(members) {
			rejectField("nest_sizes", "positive counts of nest_members")
		}
		kernel.Nests = append(kernel.Nests, formula.Nest{Parameter: parameters[m], Members: members[:size]})
		members = members[size:]
	}
	return kernel
}
