package main

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"gochoice/gocore/fault"
)

func ended(j *job) *job {
	j.join()
	return j
}

func TestFailuresHaveAKind(t *testing.T) {
	for name, test := range map[string]struct {
		operation string
		handle    int64
		inputs    map[string]any
		kind      fault.Kind
		words     string
	}{
		"unknown operation": {"nothing", 0, nil, fault.Argument, "no operation"},
		"unknown handle":    {"self_test", -1, nil, fault.Argument, "handle -1"},
		"wrong type":        {"self_test", 0, map[string]any{"list": []float64{1}}, fault.Argument, `"list"`},
		"wrong length":      {"self_test", 0, map[string]any{"flag": []int32{1, 0}}, fault.Argument, "single"},
		"not whole":         {"self_test", 0, map[string]any{"milliseconds": []float64{math.NaN()}}, fault.Argument, "whole"},
		"ragged matrix":     {"self_test", 0, map[string]any{"list": [][]float64{{1, 2}, {3}}}, fault.Internal, "shape"},
		"panic":             {"self_test", 0, map[string]any{"panic": []string{"boom"}}, fault.Internal, "boom"},
	} {
		err := ended(startJob(test.operation, test.handle, test.inputs)).err
		if err == nil || fault.KindOf(err) != test.kind || !strings.Contains(err.Error(), test.words) {
			t.Errorf("%s: got %v, want the kind %q and the words %q", name, err, test.kind, test.words)
		}
	}
}

func TestCancelledJobKeepsItsOutputsButNoObject(t *testing.T) {
	j := startJob("self_test", 0, map[string]any{"milliseconds": []float64{1e9}, "keep": []int32{1}})
	if j.wait(time.Millisecond) {
		t.Fatal("the job ended by itself")
	}
	j.cancel()
	result := resultOf(j)
	defer gochoice_free(result)
	if fault.KindOf(j.err) != cancelledKind || result.count == 0 || result.handle != 0 {
		t.Errorf("got the error %v, %d fields and the handle %d", j.err, result.count, result.handle)
	}
}

func TestResultReadsBackAsItsFields(t *testing.T) {
	inputs := map[string]any{"doubles": []float64{1.5, -2}, "ints": []int32{7}, "strings": []string{"é", ""}}
	result := resultOf(startJob("self_test", 0, inputs))
	defer gochoice_free(result)
	outputs, err := readFields(result.fields, result.count)
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range inputs {
		if got := outputs[name]; fmt.Sprintf("%#v", got) != fmt.Sprintf("%#v", want) {
			t.Errorf("%s: got %#v, want %#v", name, got, want)
		}
	}
}

func TestImpossibleArraysAreRefused(t *testing.T) {
	if _, err := readFields(nil, 3); fault.KindOf(err) != fault.Argument {
		t.Errorf("no data: got %v", err)
	}
	if _, err := readFields(nil, -1); fault.KindOf(err) != fault.Argument {
		t.Errorf("negative length: got %v", err)
	}
}

func TestHostThreadsMayCallAtOnce(t *testing.T) {
	before := handles.size()
	var group sync.WaitGroup
	for range 16 {
		group.Add(1)
		go func() {
			defer group.Done()
			result := resultOf(startJob("self_test", 0, map[string]any{"keep": []int32{1}}))
			if err := ended(startJob("self_test", int64(result.handle), nil)).err; err != nil {
				t.Error(err)
			}
			gochoice_release(result.handle)
			gochoice_free(result)
		}()
	}
	group.Wait()
	if handles.size() != before {
		t.Errorf("%d handles leaked", handles.size()-before)
	}
}

func TestTheLibraryFollowsTheThreadsOfCallsOnlyIfAsked(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	defer followThreads.Store(false)
	for _, step := range []struct {
		inputs map[string]any
		want   int
	}{
		{map[string]any{"threads": []int32{1}}, runtime.GOMAXPROCS(0)},
		{map[string]any{"follow_threads": flags{1}}, 1},
		{map[string]any{"threads": []int32{1000}}, min(1000, processors)},
		{nil, min(1000, processors)},
		{map[string]any{"threads": []int32{1}}, 1},
	} {
		if err := ended(startJob("host", 0, step.inputs)).err; err != nil {
			t.Fatal(err)
		}
		if got := runtime.GOMAXPROCS(0); got != step.want {
			t.Errorf("after %v there are %d threads, want %d", step.inputs, got, step.want)
		}
	}
}
