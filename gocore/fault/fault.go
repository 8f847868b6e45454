// Package fault gives errors a kind, so that a caller can tell causes apart
// without reading the message. In R the kind becomes the condition's class.
package fault

import (
	"errors"
	"fmt"
	"runtime/debug"
)

// Kind names the cause of an error.
type Kind string

// The kinds that several packages share. A package may define more.
const (
	Argument    Kind = "argument"    // a setting or an array is malformed
	Data        Kind = "data"        // the data do not suit the model
	Script      Kind = "script"      // written-out utilities have a mistake
	NotFinite   Kind = "not_finite"  // the likelihood cannot be evaluated
	Memory      Kind = "memory"      // the request is past the memory limit
	Unsupported Kind = "unsupported" // the request has no meaning for this model
	Internal    Kind = "internal"    // a fault of ours
)

// Error is an error with a Kind.
type Error struct {
	Kind    Kind
	Message string
}

func (e *Error) Error() string { return e.Message }

// New returns an error of the given kind, formatted as by fmt.Sprintf.
func New(kind Kind, format string, args ...any) error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// KindOf returns the kind of err, or Internal if it has none.
func KindOf(err error) Kind {
	if known := (*Error)(nil); errors.As(err, &known) {
		return known.Kind
	}
	return Internal
}

type aborted struct{ err error }

// Abort unwinds to the nearest Recover, which reports err as it is. It is for
// code that has no way to return an error.
func Abort(err error) { panic(aborted{err}) }

// Recover turns a panic into an error in *err: an Internal one, unless it came
// from Abort. Every goroutine defers it, because a panic that escapes one ends
// the host process.
func Recover(err *error) {
	switch cause := recover().(type) {
	case nil:
	case aborted:
		*err = cause.err
	default:
		*err = New(Internal, "internal error: %v\n%s", cause, debug.Stack())
	}
}
