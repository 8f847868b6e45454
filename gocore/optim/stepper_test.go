package optim

import (
	"context"
	"errors"
	"reflect"
	"testing"

	"gochoice/gocore/fault"
)

// answer serves at most limit requests.
func answer(t *testing.T, s *Stepper, objective Objective, limit int) {
	t.Helper()
	for request, open := s.Next(); open && limit > 0; request, open = s.Next() {
		e, _ := objective.Evaluate(t.Context(), request.X, request.Size, request.Want)
		if err := s.Answer(e); err != nil {
			t.Fatal(err)
		}
		limit--
	}
}

func TestStepperRepeatsMaximise(t *testing.T) {
	objective, start := mixedLogit(20, 96), []float64{0, 0, 0.5}
	for _, method := range []Method{BTRDA, BFGS} {
		want := mustEnd(t, Converged, objective, start, Settings{Method: method})
		s := NewStepper(96, hessianCost(objective), start, Settings{Method: method})
		answer(t, s, objective, 1000)
		if got, err := s.Finish(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v and error %v, want %+v", method, got, err, want)
		}
		if fault.KindOf(s.Answer(Evaluation{})) != fault.Argument {
			t.Error("an answer after the end was taken")
		}
	}
}

func TestStepperStoppedHalfwayKeepsItsIterate(t *testing.T) {
	objective, _ := twoGroups()
	s := NewStepper(1, 4, []float64{0, 0}, Settings{})
	if fault.KindOf(s.Answer(Evaluation{Value: 1})) != fault.Argument {
		t.Error("an answer without a gradient was taken")
	}
	answer(t, s, objective, 2)
	result, err := s.Finish()
	if !errors.Is(err, context.Canceled) || result.Iterations != 1 || result.Value <= result.History[0].Value {
		t.Errorf("got %+v and error %v", result, err)
	}
}
