package region_test

import (
	"errors"
	"testing"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/region"
)

func TestTwoBallsOfOneTissue(t *testing.T) {
	grid := volume.NewGrid(56, 32, 32).WithSpacing([3]float64{2.5, 2.5, 2.5})
	here := [3]int{15, 16, 16}
	for name, c := range map[string]struct {
		apart                  int
		isInside, isOut, isOne bool
	}{
		"a neck parts them":       {apart: 25},
		"a click adds the other":  {apart: 25, isInside: true, isOne: true},
		"a wide join is one body": {apart: 18, isOne: true},
		"a click parts them":      {apart: 18, isOut: true},
	} {
		there := [3]int{15 + c.apart, 16, 16}
		want, clicks := morph.Ball(grid, here, 31), region.Clicks{Inside: [][3]int{here}}
		both := morph.Or(want, morph.Ball(grid, there, 31))
		scan := region.Scan{Grid: grid, Samples: make([]float32, grid.Len())}
		for i, label := range both.Labels {
			scan.Samples[i] = 100 * float32(label)
		}
		if c.isInside {
			clicks.Inside = append(clicks.Inside, there)
		}
		if c.isOut {
			clicks.Outside = append(clicks.Outside, there)
		}
		if c.isOne {
			want = both
		}
		got, err := region.Around(t.Context(), scan, clicks)
		if err != nil {
			t.Fatal(err)
		}
		if dice := 2 * float64(morph.Count(morph.And(got, want))) / float64(morph.Count(got)+morph.Count(want)); dice < 0.93 {
			t.Errorf("%s: Dice %.3f", name, dice)
		}
	}
}

func TestBackgroundIsNoOrgan(t *testing.T) {
	grid := volume.NewGrid(9, 9, 9)
	_, err := region.Around(t.Context(), region.Scan{Grid: grid, Samples: make([]float32, grid.Len())}, region.Clicks{Inside: [][3]int{{4, 4, 4}}})
	if !errors.Is(err, region.ErrNoOrgan) {
		t.Errorf("got %v", err)
	}
}
