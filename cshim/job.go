package main

import (
	"context"
	"sync"
	"time"

	"gochoice/gocore/fault"
)

// cancelledKind is the error of a job that the host stopped.
const cancelledKind fault.Kind = "cancelled"

var (
	operations = map[string]func(*call) error{}
	handles    registry[any]
	jobs       registry[*job]
)

// register names an operation. Call it from init.
func register(name string, operation func(*call) error) {
	if operations[name] != nil {
		panic("two operations are named " + name)
	}
	operations[name] = operation
}

// registry numbers the objects that the host refers to. Numbers are never
// reused, so a stale one is an error and not another object.
type registry[T any] struct {
	mutex sync.Mutex
	last  int64
	items map[int64]T
}

func (r *registry[T]) add(item T) int64 {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.items == nil {
		r.items = map[int64]T{}
	}
	r.last++
	r.items[r.last] = item
	return r.last
}

// get returns the zero value for an unknown id.
func (r *registry[T]) get(id int64) T {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.items[id]
}

// take is get, and forgets the item.
func (r *registry[T]) take(id int64) T {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	item := r.items[id]
	delete(r.items, id)
	return item
}

func (r *registry[T]) size() int {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return len(r.items)
}

// job is a call on a goroutine of its own.
type job struct {
	call
	cancel context.CancelFunc
	done   chan struct{}
	err    error
}

// startJob runs an operation in the background. With the field brief it runs it at
// once instead, which saves waking two threads but cannot be cancelled.
func startJob(name string, handle int64, inputs map[string]any) *job {
	operation, object := operations[name], handles.get(handle)
	if operation == nil {
		return failedJob(fault.New(fault.Argument, "there is no operation %q", name))
	}
	if handle != 0 && object == nil {
		return failedJob(fault.New(fault.Argument, "the handle %d is unknown or was released", handle))
	}
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{call: call{ctx: ctx, object: object, inputs: inputs}, cancel: cancel, done: make(chan struct{})}
	run := func() {
		defer close(j.done)
		j.err = runOperation(operation, &j.call)
	}
	if j.has("brief") {
		run()
	} else {
		go run()
	}
	return j
}

// failedJob is a job that has already ended with err.
func failedJob(err error) *job {
	j := &job{cancel: func() {}, done: make(chan struct{}), err: err}
	close(j.done)
	return j
}

// runOperation turns every way in which an operation can fail into an error with a kind.
func runOperation(operation func(*call) error, c *call) (err error) {
	if s, ok := c.object.(*session); ok {
		s.Lock()
		defer func() { s.leave(err) }()
	}
	defer func() {
		if err != nil && c.ctx.Err() != nil {
			err = fault.New(cancelledKind, "the call was cancelled")
		}
	}()
	defer fault.Recover(&err)
	limitThreads(c)
	if s, ok := c.object.(*session); ok {
		s.watchGraph(c)
	}
	return operation(c)
}

// wait reports whether the job ended within the time given.
func (j *job) wait(limit time.Duration) bool {
	select {
	case <-j.done:
		return true
	default:
	}
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case <-j.done:
		return true
	case <-timer.C:
		return false
	}
}

// join waits for the job to end.
func (j *job) join() {
	<-j.done
	j.cancel()
}
