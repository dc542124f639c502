package chanvese

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/volume"
)

func noisy(grid volume.Grid) (*levelSet, []voxel) {
	l, random := &levelSet{Settings: Settings{Length: 0.2, Step: 5}, grid: grid, level: make([]float32, grid.Len())}, rand.New(rand.NewPCG(1, 2))
	moving := l.band(nil, nil)
	for i := range moving {
		l.level[i], moving[i].force = float32(random.NormFloat64()), float32(random.NormFloat64())
	}
	return l, moving
}

func TestSweepsAtOnceGiveWhatTheyWouldInTurn(t *testing.T) {
	for _, grid := range []volume.Grid{volume.NewGrid(200, 190, 1), volume.NewGrid(90, 80, 6), volume.NewGrid(20, 21, 70)} {
		together, moving := noisy(grid)
		inTurn, _ := noisy(grid)
		together.sweep(moving, round)
		for range round {
			inTurn.move(moving)
		}
		if len(together.cuts) < 5 || !slices.Equal(together.level, inTurn.level) {
			t.Errorf("%v in %d pieces: the levels differ, or there are too few pieces", grid.Size, len(together.cuts)-1)
		}
	}
}

func BenchmarkSweep(b *testing.B) {
	l, moving := noisy(volume.NewGrid(280, 280, 1))
	for b.Loop() {
		l.sweep(moving, round)
	}
}
