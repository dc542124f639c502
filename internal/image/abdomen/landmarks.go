package abdomen

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/image/scan"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/region"
)

// landmarks looks for a point in each organ, on a rough grid.
type landmarks struct {
	region.Scan
	// depth is how far each voxel is inside soft tissue.
	depth []float32
	// spine is a place on the spine, at the height of the liver's point once that is known.
	spine volume.Vector
}

func newLandmarks(coarse region.Scan) *landmarks {
	const stepMM = 4
	grid := filter.Cubic(coarse.Grid, stepMM)
	l := &landmarks{Scan: region.Scan{Grid: grid, Samples: filter.Resample(coarse.Grid, coarse.Samples, grid)}}
	soft := morph.Between(grid, l.Samples, -5, 290)
	// A body that the scan cuts off is no deeper there than is seen.
	for i, isEdge := range morph.Border(morph.Not(volume.NewMask(grid))).Labels {
		soft.Labels[i] &^= isEdge
	}
	l.depth = morph.Depth(soft)
	l.spine = l.spineAt(0, math.Inf(1))
	return l
}

func (l *landmarks) place(i int) volume.Vector {
	x, y, z := l.Voxel(i)
	return l.ToWorld.Apply(volume.Vector{float64(x), float64(y), float64(z)})
}

// spineAt returns the column along the body that holds most bone, near a
// height and near the body's middle, as a hip can hold more.
func (l *landmarks) spineAt(height, withinMM float64) (spine volume.Vector) {
	const skinHU, boneHU, denseHU, offMiddleMM = -300, 150, 400, 30
	axis := scan.Axes(l.Grid)[0]
	flat := l.Grid
	flat.Size[axis] = 1
	bone := make([]float32, flat.Len())
	var sum, count, most float64
	for i, v := range l.Samples {
		if v < skinHU {
			continue
		}
		if place := l.place(i); math.Abs(place[2]-height) <= withinMM {
			sum, count = sum+place[0], count+1
			x, y, z := l.Voxel(i)
			at := [3]int{x, y, z}
			at[axis] = 0
			bone[flat.Index(at[0], at[1], at[2])] += min(max(v, boneHU), denseHU) - boneHU
		}
	}
	for i, v := range filter.Gaussian(flat, bone, 12) {
		x, y, z := flat.Voxel(i)
		place := scan.Place(flat, [3]int{x, y, z})
		off := (place[0] - sum/count) / offMiddleMM
		if score := float64(v) * math.Exp(-off*off/2); score > most {
			spine, most = place, score
		}
	}
	spine[2] = height
	return spine
}

// find returns the place with the most depth, weighed by how usual it is for
// an organ, among those that are not near one that has been found.
func (l *landmarks) find(kind organKind, taken *volume.Mask, leastHU float32) (best volume.Vector, isFound bool) {
	const clearMM, leastScore = 10, 2.0
	near := morph.Dilate(morph.Between(l.Grid, filter.Resample(taken.Grid, taken.Labels, l.Grid), 0.5, 255), clearMM)
	most := leastScore
	for i, depth := range l.depth {
		if float64(depth) <= most || near.Labels[i] != 0 || l.Samples[i] < leastHU {
			continue
		}
		off := l.place(i).Minus(l.spine).Minus(kind.usual)
		for a := range off {
			off[a] /= kind.spread[a]
		}
		if score := min(float64(depth), kind.deepestMM) * math.Exp(-off.Dot(off)/2); score > most {
			best, most, isFound = l.place(i), score, true
		}
	}
	return best, isFound
}
