package chanvese_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/chanvese"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

func TestFindsNoisyBalls(t *testing.T) {
	for name, c := range map[string]struct {
		depth       int
		band        float32
		findsSecond bool
	}{"picture": {1, 3, false}, "volume": {24, 3, false}, "picture without a band": {1, 0, true}} {
		grid := volume.NewGrid(56, 28, c.depth)
		want, second := morph.Ball(grid, [3]int{14, 14, c.depth / 2}, 10), morph.Ball(grid, [3]int{42, 14, c.depth / 2}, 8)
		random, samples := rand.New(rand.NewPCG(1, 2)), make([]float32, grid.Len())
		for i := range samples {
			samples[i] = float32(want.Labels[i]+second.Labels[i]) + 0.3*float32(random.NormFloat64())
		}
		if c.findsSecond {
			want = morph.Or(want, second)
		}
		settings := chanvese.Defaults()
		settings.Band = c.band
		got, err := chanvese.Segment(t.Context(), morph.Ball(grid, [3]int{11, 12, c.depth / 2}, 4), settings, samples)
		if err != nil {
			t.Fatal(err)
		}
		if dice := 2 * float64(morph.Count(morph.And(got, want))) / float64(morph.Count(got)+morph.Count(want)); dice < 0.96 {
			t.Errorf("%s: Dice %.3f", name, dice)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	start := morph.Ball(volume.NewGrid(9, 9, 1), [3]int{4, 4, 0}, 2)
	if _, err := chanvese.Segment(ctx, start, chanvese.Defaults(), make([]float32, 81)); err == nil {
		t.Error("no error")
	}
}
