package evaluate_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/evaluate"
	"github.com/ambula-rehab/ambula/internal/gait/gaittest"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/stim"
)

func score(t *testing.T, foot evaluate.Foot, method gait.Method, without evaluate.Sensor) evaluate.Tally {
	t.Helper()
	pattern, err := stim.Preset(stim.DropFoot)
	if err != nil {
		t.Fatal(err)
	}
	tally, err := foot.Score(evaluate.Trial{Detection: gait.Detection{Method: method}, Pattern: pattern, Without: without})
	if err != nil {
		t.Fatal(err)
	}
	return tally
}

func simulated(t *testing.T) (frames []gait.Frame, truth []gait.Event, contacts []int) {
	t.Helper()
	frames, truth = gaittest.Foot(t, walker.Hemiparetic(), gait.Left)
	for i, e := range truth {
		if e.Phase == gait.HeelContact {
			contacts = append(contacts, i)
		}
	}
	return frames, truth, contacts
}

func TestEachMethodFindsASimulatedWalk(t *testing.T) {
	frames, truth, contacts := simulated(t)
	var steps []evaluate.Span
	for _, i := range contacts {
		steps = append(steps, evaluate.Span{From: truth[i-3].Time, Until: truth[i+1].Time})
	}
	for name, labels := range map[string]evaluate.Labels{"events": {Events: truth}, "steps": {Steps: steps}, "none": {}} {
		for _, method := range gait.Methods {
			got := score(t, evaluate.NewFoot(frames, gait.Left, labels), method, "")
			if want := len(contacts) - 2; got.Swings != want || got.Found != want || got.False != [gait.PhaseCount]int{} {
				t.Errorf("%s, %s: %d of %d swings and %v false, want %d and none", name, method, got.Found, got.Swings, got.False, want)
			}
			if lifted := got.LiftedPercent(); math.IsNaN(lifted) != (method == gait.Offline) || lifted < 100 {
				t.Errorf("%s, %s: tibialis anterior is in time in %g%%", name, method, lifted)
			}
		}
	}
}

func TestLateIsPositive(t *testing.T) {
	frames, truth, _ := simulated(t)
	before := score(t, evaluate.NewFoot(frames, gait.Left, evaluate.Labels{Events: truth}), gait.Adaptive, "")
	for i := range truth {
		truth[i].Time -= 200 * time.Millisecond
	}
	after := score(t, evaluate.NewFoot(frames, gait.Left, evaluate.Labels{Events: truth}), gait.Adaptive, "")
	for _, phase := range gait.StridePhases {
		if shift := after.ErrorMS(phase) - before.ErrorMS(phase); !(math.Abs(shift-200) < 0.01) {
			t.Errorf("labels 200 ms earlier shift the error of %v by %g ms", phase, shift)
		}
	}
	if lifted := after.LiftedPercent(); lifted > 50 {
		t.Errorf("tibialis anterior is in time for %g%% of toe-offs that come 200 ms early", lifted)
	}
}

func TestMissesAndFalseSteps(t *testing.T) {
	frames, truth, contacts := simulated(t)
	t.Run("a label without its step", func(t *testing.T) {
		moved := slices.Clone(truth)
		moved[contacts[5]].Time += 600 * time.Millisecond
		got := score(t, evaluate.NewFoot(frames, gait.Left, evaluate.Labels{Events: moved}), gait.Adaptive, "")
		if got.Swings-got.Found != 1 || got.False[gait.HeelContact] != 1 || got.False[gait.PushOff] != 1 {
			t.Errorf("%d missed and %v false, want one whole step of each", got.Swings-got.Found, got.False)
		}
	})
	t.Run("a stretch without labels", func(t *testing.T) {
		cut := slices.Delete(slices.Clone(truth), contacts[4]+2, contacts[7]+2)
		got := score(t, evaluate.NewFoot(frames, gait.Left, evaluate.Labels{Events: cut}), gait.Adaptive, "")
		if want := len(contacts) - 5; got.Swings != want || got.Found != want || got.False[gait.HeelContact] != 0 {
			t.Errorf("%d of %d swings and %v false, want %d and none", got.Found, got.Swings, got.False, want)
		}
	})
}

func TestWithheldSensorStaysInTheReference(t *testing.T) {
	frames, _, contacts := simulated(t)
	for i := range frames {
		frames[i].Heel, frames[i].Metatarsal, frames[i].Toe = 1, 1, 1
	}
	foot := evaluate.NewFoot(frames, gait.Left, evaluate.Labels{})
	if got := score(t, foot, gait.Adaptive, evaluate.Gyroscope); got.Swings != len(contacts)-2 || got.Found != 0 {
		t.Errorf("dead pressures find %d of %d swings", got.Found, got.Swings)
	}
}

func TestResultsAreSummedByPerson(t *testing.T) {
	var results evaluate.Results
	key := evaluate.Key{Set: "clinic", Reference: evaluate.ByLabels, Method: gait.Adaptive}
	for i, person := range []string{"f", "e", "d", "c", "b", "a", "a"} {
		tally := evaluate.Tally{Swings: 10, Found: 9}
		tally.ErrorsMS[gait.HeelContact] = []float64{float64(i + 1), float64(i + 3)}
		results.Add(key, person, tally)
	}
	r := results[0]
	if len(results) != 1 || r.Feet != 7 || len(r.People) != 6 || r.People[0].Swings != 20 || r.FoundPercent() != 90 {
		t.Fatalf("got %+v", results)
	}
	// All six people are late: two of the 64 equally likely sets of signs are as extreme.
	if p := r.WilcoxonP(gait.HeelContact); math.Abs(p-2.0/64) > 1e-12 {
		t.Errorf("p is %g, want 2/64", p)
	}
	if p := r.WilcoxonP(gait.PushOff); !math.IsNaN(p) {
		t.Errorf("p is %g without any errors", p)
	}
}
