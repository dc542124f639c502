package region

import (
	"context"
	"math"

	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// tissue is what the inside of the organ looks like.
type tissue struct {
	// level is its usual value, and contrast how far that is from the floor.
	level, contrast float32
	// These are the most that is usual of a difference from the level, a slope and a dip.
	tolerance, steepest, deepest float32
}

// tissueIn describes a sample of the organ by quantiles, which its vessels do not sway.
func (s *texture) tissueIn(sample *volume.Mask) tissue {
	var values, slopes, dips []float64
	every, seen := morph.Count(sample)/20_000|1, 0
	for i, inside := range sample.Labels {
		if inside != 0 {
			if seen%every == 0 {
				values, slopes, dips = append(values, float64(s.smooth[i])), append(slopes, float64(s.slope[i])), append(dips, float64(s.dip[i]))
			}
			seen++
		}
	}
	level := stats.Median(values)
	for i, v := range values {
		values[i] = math.Abs(v - level)
	}
	spread, contrast := 1.4826*stats.Median(values), math.Abs(level-float64(s.Floor))
	return tissue{
		level: float32(level), contrast: float32(contrast),
		tolerance: float32(min(max(2*spread, 0.08*contrast), 0.3*contrast)),
		steepest:  float32(min(max(2*stats.Median(slopes), 0.008*contrast), 0.04*contrast)),
		deepest:   float32(max(1.5*stats.Quantile(dips, 0.75), 0.02*contrast)),
	}
}

// strangeness is 0 for a voxel that looks like the tissue. Without contrast it is not a number.
func (s *texture) strangeness(t tissue, i int) float32 {
	value, slope, dip := (s.smooth[i]-t.level)/t.tolerance, s.slope[i]/t.steepest, s.dip[i]/t.deepest
	return max(value*value-1, 0) + max(slope*slope-1, 0) + max(dip*dip-1, 0)
}

// room returns, for each voxel, about how many millimetres a random walk from it
// gets before strange voxels absorb it: the root of h, where ∇²h = κh − 1. Unlike the
// distance to the nearest strange voxel, it is lowered little by a speck or a
// vessel, and much by a faint wall.
func (s *texture) room(ctx context.Context, t tissue) ([]float32, error) {
	const wall, absorbMM, farthestMM = 12, 5, 30
	open := morph.Where(s.Grid, func(i int) bool { return s.strangeness(t, i) < wall })
	equations := make([]equation, 0, morph.Count(open))
	for i, isOpen := range open.Labels {
		if isOpen == 0 {
			continue
		}
		e := equation{voxel: int32(i), around: neighbours(&s.Grid, i)}
		total := s.strangeness(t, i)/(absorbMM*absorbMM) + 1.0/(farthestMM*farthestMM)
		for k, j := range e.around {
			if j != e.voxel {
				e.weights[k] = float32(1 / (s.SpacingMM[k/2] * s.SpacingMM[k/2]))
				total += e.weights[k]
			}
		}
		for k := range e.weights {
			e.weights[k] /= total
		}
		e.constant = 1 / total
		equations = append(equations, e)
	}
	room := make([]float32, s.Len())
	if err := relax(ctx, room, equations, 30); err != nil {
		return nil, err
	}
	for i, h := range room {
		room[i] = float32(math.Sqrt(float64(max(h, 0))))
	}
	return filter.Gaussian(s.Grid, room, 2.5), nil
}

// dips returns how much darker each voxel is than both of those 5 mm to either
// side, along the axis where that is most. A thin layer of fat between two
// organs is such a dip. Under the ceiling, the tissue between two bright vessels is none.
func dips(grid volume.Grid, samples []float32, ceiling float32) []float32 {
	depths, stride := make([]float32, len(samples)), 1
	for a, n := range grid.Size {
		shift := max(int(math.Round(5/grid.SpacingMM[a])), 1) * stride
		for first := 0; first < len(samples); first += n * stride {
			for i := first + shift; i < first+n*stride-shift; i++ {
				depths[i] = max(depths[i], min(samples[i-shift], samples[i+shift], ceiling)-samples[i])
			}
		}
		stride *= n
	}
	return depths
}
