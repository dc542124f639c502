package register

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
)

// ErrApart says that no motion makes two scans alike.
var ErrApart = errors.New("the scans have too little in common")

// Fit is a motion, and how alike the scans are before and after it, in
// normalised mutual information: from 1 for unrelated scans to 2.
type Fit struct {
	Motion
	Before, After float64
}

// Rigid finds the shift and turn with the most normalised mutual information
// (Studholme, Hill and Hawkes, 1999) between the values within a window. It
// needs no likeness of values, so contrast agent does not mislead it.
func Rigid(ctx context.Context, fixed, moving *volume.Image, window volume.Window) (Fit, error) {
	coarse, fine := newLevel(fixed, moving, window, 8, 4_000), newLevel(fixed, moving, window, 3, 16_000)
	still := Motion{Centre: middle(fixed.Grid)}
	best, most := still, coarse.likeness(still)
	// Scans of two visits have unrelated origins, and may cover different lengths.
	for along := -200.0; along <= 200; along += 10 {
		m := still
		m.ShiftMM = middle(moving.Grid).Minus(still.Centre).Plus(volume.Vector{2: along})
		if likeness := coarse.likeness(m); likeness > most {
			best, most = m, likeness
		}
	}
	best, err := coarse.climb(ctx, best, 16, 2)
	if err == nil {
		best, err = fine.climb(ctx, best, 2, 0.125)
	}
	fit := Fit{best, fine.likeness(still), fine.likeness(best)}
	if err == nil && fit.After < 1.05 {
		err = ErrApart
	}
	return fit, err
}

func middle(g volume.Grid) volume.Vector {
	return g.ToWorld.Apply(volume.Vector{float64(g.Size[0] - 1), float64(g.Size[1] - 1), float64(g.Size[2] - 1)}.Times(0.5))
}

const bins = 32

// level is both scans at one resolution, with values counted in bins.
type level struct {
	fixed, moving volume.Grid
	samples       []float32
	probes        []probe
	// enough is how many probes must lie in both scans.
	enough float64
}

// probe is a place in the fixed scan. It is off the voxels' centres, where
// interpolation would favour shifts of whole voxels.
type probe struct {
	at  volume.Vector
	bin int
}

func newLevel(fixed, moving *volume.Image, window volume.Window, stepMM float64, probes int) *level {
	reduce := func(m *volume.Image) (volume.Grid, []float32) {
		grid := filter.Cubic(m.Grid, stepMM)
		samples := filter.Gaussian(grid, filter.Resample(m.Grid, m.Grey(), grid), stepMM/2)
		for i, v := range samples {
			share := (v - window.Low) / (window.High - window.Low)
			samples[i] = 0
			if share > 0 {
				samples[i] = min(share, 1) * (bins - 1.001)
			}
		}
		return grid, samples
	}
	l := &level{}
	grid, samples := reduce(fixed)
	l.fixed = grid
	l.moving, l.samples = reduce(moving)
	l.enough = 0.3 * float64(probes) * min(float64(l.moving.Len())/float64(grid.Len()), 1)
	random := rand.New(rand.NewPCG(1, 1))
	for k := range probes {
		at := volume.Vector{random.Float64(), random.Float64(), float64(k) / float64(probes)}
		for a := range at {
			at[a] *= float64(grid.Size[a] - 1)
		}
		l.probes = append(l.probes, probe{at, int(interpolate(&grid.Size, samples, at) + 0.5)})
	}
	return l
}

func (l *level) likeness(m Motion) float64 {
	var joint [bins * bins]float64
	var ofFixed, ofMoving [bins]float64
	indices, total := m.Indices(l.fixed, l.moving), 0.0
	for _, p := range l.probes {
		if v := float64(interpolate(&l.moving.Size, l.samples, indices.Apply(p.at))); !math.IsNaN(v) {
			bin := int(v)
			joint[p.bin*bins+bin] += 1 - (v - float64(bin))
			joint[p.bin*bins+bin+1] += v - float64(bin)
			total++
		}
	}
	for k, count := range joint {
		ofFixed[k/bins] += count
		ofMoving[k%bins] += count
	}
	together := entropy(joint[:], total)
	if total < l.enough || together < 0.1 {
		return 1
	}
	return (entropy(ofFixed[:], total) + entropy(ofMoving[:], total)) / together
}

func entropy(counts []float64, total float64) (nats float64) {
	for _, count := range counts {
		if count > 0 {
			nats -= count / total * math.Log(count/total)
		}
	}
	return nats
}

// climb tries a step each way in each of the six numbers, and halves it when none helps.
func (l *level) climb(ctx context.Context, best Motion, stepMM, finestMM float64) (Motion, error) {
	// Half a degree moves the skin by about a millimetre.
	const degreesPerMM, mostRounds = 0.5, 100
	most := l.likeness(best)
	for round := 0; stepMM >= finestMM && round < mostRounds && ctx.Err() == nil; round++ {
		before := most
		for k := range 12 {
			m, step := best, stepMM*float64(1-k%2*2)
			if k < 6 {
				m.ShiftMM[k/2] += step
			} else {
				m.Degrees[k/2-3] += step * degreesPerMM
			}
			if likeness := l.likeness(m); likeness > most {
				best, most = m, likeness
			}
		}
		if most == before {
			stepMM /= 2
		}
	}
	return best, ctx.Err()
}
