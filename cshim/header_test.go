package main

import (
	"maps"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"gochoice/gocore/fault"
)

type inputs = map[string]any

// documented returns the names that gochoice.h lists as "in" or "out" for an operation.
func documented(t *testing.T, operation, direction string) (names []string) {
	header, err := os.ReadFile("gochoice.h")
	if err != nil {
		t.Fatal(err)
	}
	above, _, _ := strings.Cut(string(header), "*gochoice_"+operation+"(")
	comment := above[strings.LastIndex(above, "/*"):]
	for _, match := range regexp.MustCompile(`(?m)^ \*   `+direction+` +(\w+)`).FindAllStringSubmatch(comment, -1) {
		names = append(names, match[1])
	}
	return names
}

func joined(parts ...inputs) inputs {
	all := inputs{}
	for _, part := range parts {
		maps.Copy(all, part)
	}
	return all
}

// promisedCalls gives a sound call of each operation in the header, on a panel
// of 3 persons with a random coefficient.
func promisedCalls() map[string]inputs {
	x := make([]float64, 24)
	for i := range x {
		x[i] = math.Sin(float64(i * i))
	}
	model := inputs{
		"alternatives": []int32{2}, "columns": [][]float64{x}, "chosen": []int32{1, 2, 2, 1, 1, 1, 2, 1, 2, 2, 1, 1},
		"person_tasks": []int32{4, 4, 4}, "weights": slices.Repeat([]float64{1}, 12),
		"term_names": []string{"x", "second"}, "term_columns": []int32{1, 0}, "term_alternatives": []int32{0, 2},
		"term_distributions": []string{"normal", ""}, "term_correlated": []int32{0, 0},
	}
	at := inputs{"at": []float64{0.1, 0.2, 0.5}, "draws": []int32{8}}
	return map[string]inputs{
		"model": model, "loglik": joined(at, inputs{"draws_kind": []string{"matrix"}, "draws_matrix": x}),
		"gradient": at, "hessian": at, "posteriors": at, "predict": joined(at, model, inputs{"persons": []int32{3, 1, 2}}),
		"estimate": {"start": at["at"], "draws": at["draws"], "fixed": []int32{3}},
	}
}

// attempt runs an operation on a handle of its own, and stops it if it is slow.
// A model that is accepted is then evaluated, which is where bad data would strike.
func attempt(operation string, fields inputs) *job {
	run := func(operation string, object any, fields inputs) *job {
		handle := int64(0)
		if object != nil {
			handle = handles.add(object)
			defer handles.take(handle)
		}
		j := startJob(operation, handle, fields)
		if !j.wait(time.Minute) {
			j.cancel()
		}
		return ended(j)
	}
	if operation != "model" {
		return run(operation, run("model", nil, promisedCalls()["model"]).kept, fields)
	}
	j := run("model", nil, fields)
	if j.err == nil && len(j.kept.(*session).spec.Parameters) < 100 {
		at := inputs{"at": make([]float64, len(j.kept.(*session).spec.Parameters)), "draws": []int32{8}}
		j.err = run("hessian", j.kept, at).err
	}
	return j
}

func TestOperationsGiveAndReadWhatTheHeaderSays(t *testing.T) {
	for operation, fields := range promisedCalls() {
		j, outputs := attempt(operation, fields), documented(t, operation, "out")
		if j.err != nil || len(outputs) == 0 {
			t.Fatalf("%s: got the error %v, and %d outputs are documented", operation, j.err, len(outputs))
		}
		for _, name := range outputs {
			if !slices.ContainsFunc(j.outputs, func(f field) bool { return f.name == name }) {
				t.Errorf("%s does not give %s", operation, name)
			}
		}
		for _, name := range documented(t, operation, "in") {
			err := attempt(operation, joined(fields, inputs{name: struct{}{}})).err
			if err == nil || !strings.Contains(err.Error(), `"`+name+`"`) {
				t.Errorf("%s does not read %s: got %v", operation, name, err)
			}
		}
	}
}

// spoiled returns wrong versions of a field: absent, of other types and lengths,
// and with an extreme first or last value.
func spoiled(sound any) []any {
	versions := []any{nil, []float64{}, []string{}, []string{"?"}, [][]float64{}, [][]float64{{}}, [][]float64{{1}}}
	values, _ := asDoubles(sound)
	if len(values) == 0 {
		values = []float64{1}
	}
	versions = append(versions, values[1:], slices.Concat(values, values))
	for _, extreme := range []float64{0, -1, 0.5, 4, math.MaxInt32, -math.MaxInt32, 1 << 53, 1e300, math.Inf(-1), math.NaN()} {
		versions = append(versions,
			slices.Concat([]float64{extreme}, values[1:]), slices.Concat(values[1:], []float64{extreme}))
	}
	return versions
}

func TestNoMalformedFieldGetsPastTheChecks(t *testing.T) {
	for operation, fields := range promisedCalls() {
		names := slices.Concat(documented(t, operation, "in"), slices.Collect(maps.Keys(fields)))
		if operation != "model" {
			names = append(names, documented(t, "loglik", "in")...)
		}
		slices.Sort(names)
		for _, name := range slices.Compact(names) {
			for _, version := range spoiled(fields[name]) {
				err := attempt(operation, joined(fields, inputs{name: version})).err
				if kind := fault.KindOf(err); err != nil && (kind == fault.Internal || kind == cancelledKind) {
					t.Errorf("%s with %s = %v: %.700v", operation, name, version, err)
				}
			}
		}
	}
}
