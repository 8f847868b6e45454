package main

import "gochoice/gocore/family"

// readFamilySettings reads the fields of the operation "model" that families take.
func readFamilySettings(c *call) family.Settings {
	return family.Settings{
		Labels: c.strings("labels"), Reference: c.integer("reference", 1) - 1, Points: c.integer("quadrature_points", 0),
		Basket:    readBasket(c),
		FreeScale: c.flag("free_scale", false), Independent: c.flag("independent_errors", false), Panel: c.flag("panel", false),
		Groups: readNests(c), StageScales: c.strings("stage_scales"),
		Order: family.Order{Stages: countOf(c, "stages"), Worst: c.flag("worst_stage", false)},
	}
}

// readNests finds the nests' members end to end in nest_members. Any nest_allocations and
// nest_allocation_names stand beside them.
func readNests(c *call) (groups []family.Group) {
	members := collect(c.ints("nest_members"), func(j int32) int { return int(j) - 1 })
	allocations := sameLength(c.doubles("nest_allocations"), members, "nest_allocations")
	names := c.strings("nest_allocation_names")
	if len(names) != len(allocations) {
		rejectField("nest_allocation_names", "as long as nest_allocations")
	}
	parameters := c.strings("nest_parameters")
	parents := sameLength(c.ints("nest_parents"), parameters, "nest_parents")
	from := 0
	for m, size := range sameLength(c.ints("nest_sizes"), parameters, "nest_sizes") {
		to := from + int(size)
		if to < from || to > len(members) {
			rejectField("nest_sizes", "counts of nest_members")
		}
		group := family.Group{Parameter: parameters[m], Members: members[from:to]}
		if parents != nil {
			group.Parent = int(parents[m])
		}
		if allocations != nil {
			group.Allocations, group.Names = allocations[from:to], names[from:to]
		}
		groups, from = append(groups, group), to
	}
	return groups
}
