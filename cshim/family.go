package main

import "gochoice/gocore/family"

// readFamilySettings reads the fields of the operation "model" that families take.
// The nests' members stand end to end in nest_members.
func readFamilySettings(c *call) family.Settings {
	settings := family.Settings{
		Labels: c.strings("labels"), Reference: c.integer("reference", 1) - 1, Points: c.integer("quadrature_points", 0),
		FreeScale: c.flag("free_scale", false), Independent: c.flag("independent_errors", false), Panel: c.flag("panel", false),
	}
	members := collect(c.ints("nest_members"), func(j int32) int { return int(j) - 1 })
	parameters := c.strings("nest_parameters")
	for m, size := range sameLength(c.ints("nest_sizes"), parameters, "nest_sizes") {
		if size < 1 || int(size) > len(members) {
			rejectField("nest_sizes", "positive counts of nest_members")
		}
		settings.Groups = append(settings.Groups, family.Group{Parameter: parameters[m], Members: members[:size]})
		members = members[size:]
	}
	return settings
}
