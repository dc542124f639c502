package nn

import (
	"bytes"
	"context"
	"errors"
	"math"
	"runtime"
	"testing"

	"github.com/ambula-rehab/ambula/internal/learn"
)

var tiny = Shape{Side: 24, Inputs: 1, Classes: 2, Width: 16}

func newTrainer(tb testing.TB, s Shape, plan Plan) *Trainer {
	tb.Helper()
	net, err := NewUNet(s, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return NewTrainer(net, plan)
}

// noisyDisc is too faint for a threshold: the best one on single pixels has a Dice of about 0.5.
func noisyDisc(number int, e Example) {
	random := learn.Random(3, number)
	x, y := 6+12*random.Float64(), 6+12*random.Float64()
	for i := range e.Classes {
		e.Classes[i] = 0
		if math.Hypot(float64(i%tiny.Side)-x, float64(i/tiny.Side)-y) < 5 {
			e.Classes[i] = 1
		}
		e.Picture[i] = 1.5*float32(e.Classes[i]) + float32(random.NormFloat64())
	}
}

func train(t *testing.T, trainer *Trainer, steps int) []byte {
	t.Helper()
	for range steps {
		if _, err := trainer.Step(t.Context(), noisyDisc); err != nil {
			t.Fatal(err)
		}
	}
	return trainer.AppendState(nil)
}

func TestLearnsToFindADiscInNoise(t *testing.T) {
	trainer := newTrainer(t, tiny, Plan{Steps: 80, Batch: 2, Rate: 0.01, DiceWeight: 1})
	train(t, trainer, 80)
	e, shared, total := trainer.examples[0], 0.0, 0.0
	for unseen := range 10 {
		noisyDisc(1000+unseen, e)
		probabilities := trainer.net.Predict(e.Picture)
		for i, class := range e.Classes {
			found := math.Round(float64(probabilities[2*i+1]))
			shared, total = shared+found*float64(class), total+found+float64(class)
		}
	}
	if dice := 2 * shared / total; dice < 0.8 {
		t.Errorf("Dice is %.2f", dice)
	}
}

func TestTrainingIsTheSameBitForBit(t *testing.T) {
	plan := Plan{Steps: 3, Batch: 3, Rate: 0.01, Decay: 0.1, DiceWeight: 1}
	want := train(t, newTrainer(t, tiny, plan), 3)
	for name, prepare := range map[string]func(*testing.T, *Trainer){
		"on one core":   func(*testing.T, *Trainer) { runtime.GOMAXPROCS(1) },
		"on five cores": func(*testing.T, *Trainer) { runtime.GOMAXPROCS(5) },
		"portable":      func(t *testing.T, _ *Trainer) { useKernel(t, portableTile) },
		"resumed": func(t *testing.T, trainer *Trainer) {
			if err := trainer.Restore(train(t, newTrainer(t, tiny, plan), 2)); err != nil || trainer.Done() != 2 {
				t.Fatal(trainer.Done(), err)
			}
		},
		"after a cancelled step and bad states": func(t *testing.T, trainer *Trainer) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			if _, err := trainer.Step(ctx, func(int, Example) { cancel() }); !errors.Is(err, context.Canceled) {
				t.Error(err)
			}
			short := want[:len(want)-4]
			for _, bad := range [][]byte{nil, short, append(bytes.Clone(short), 0xff, 0xff, 0xff, 0xff), append([]byte{9}, want[1:]...)} {
				if trainer.Restore(bad) == nil {
					t.Error("a bad state was taken")
				}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
			trainer := newTrainer(t, tiny, plan)
			prepare(t, trainer)
			if !bytes.Equal(train(t, trainer, 3-trainer.Done()), want) {
				t.Error("the state differs")
			}
		})
	}
}

func TestEveryAllowedShapePredictsProbabilities(t *testing.T) {
	for _, s := range []Shape{{40, 5, 7, 24}, {56, 1, MaxClasses, 16}, {24, MaxInputs, 3, 40}} {
		trainer := newTrainer(t, s, Plan{Steps: 1, Batch: 1, Rate: 0.01})
		picture := randomValues(s.Side*s.Side*s.Inputs, 0)
		if _, err := trainer.Step(t.Context(), func(_ int, e Example) { copy(e.Picture, picture) }); err != nil {
			t.Fatal(err)
		}
		sum := 0.0
		for _, p := range trainer.net.Predict(picture) {
			sum += float64(p) / float64(s.Side*s.Side)
		}
		if !(math.Abs(sum-1) < 1e-5) {
			t.Errorf("%+v: a pixel's probabilities sum to %v", s, sum)
		}
	}
	for _, s := range []Shape{{16, 1, 2, 16}, {28, 1, 2, 16}, {24, 0, 2, 16}, {24, 1, 1, 16}, {24, 1, 2, 20}, {24, 1, 2, 1 << 20}} {
		if _, err := NewUNet(s, 1); err == nil {
			t.Errorf("%+v was built", s)
		}
	}
}
