package main

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gochoice/gocore/fault"
)

// wideProbit has a tiny sample and derivatives of many nodes.
func wideProbit(t *testing.T, alternatives int) *session {
	labels := make([]string, alternatives)
	for j := range labels {
		labels[j] = strconv.Itoa(j)
	}
	j := ended(startJob("model", 0, inputs{
		"alternatives": []int32{int32(alternatives)}, "columns": [][]float64{make([]float64, alternatives)},
		"chosen": []int32{1}, "term_names": []string{"x"}, "kernel": []string{"probit"}, "labels": labels,
	}))
	if j.err != nil {
		t.Fatal(j.err)
	}
	return j.kept.(*session)
}

func hessianOf(ctx context.Context, s *session, memory float64) error {
	at := slices.Repeat([]float64{0.5}, len(s.spec.Parameters))
	fields := inputs{"at": at, "draws": []int32{8}, "memory_limit": []float64{memory}}
	return runOperation(operations["hessian"], &call{ctx: ctx, object: s, inputs: fields})
}

func TestDifferentiationStopsWhenCancelled(t *testing.T) {
	s := wideProbit(t, 100)
	before := s.spec.Graph.Len()
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if err := hessianOf(ctx, s, 1e9); fault.KindOf(err) != cancelledKind {
		t.Errorf("got %v", err)
	}
	if grown := s.spec.Graph.Len() - before; grown > 1<<15 {
		t.Errorf("the graph grew by %d nodes", grown)
	}
}

func TestDifferentiationStopsAtTheMemoryLimitAndCanResume(t *testing.T) {
	s := wideProbit(t, 12)
	err := hessianOf(context.Background(), s, 2e6)
	if fault.KindOf(err) != fault.Memory || !strings.Contains(err.Error(), "derivatives") {
		t.Errorf("with little memory: got %v", err)
	}
	if err := hessianOf(context.Background(), s, 1e9); err != nil {
		t.Errorf("with enough memory: got %v", err)
	}
}
