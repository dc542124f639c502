package filter

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Cubic returns a grid over the same space whose voxels are as near to cubes of
// a size as whole numbers of them allow. An axis of one voxel stays as it is.
func Cubic(grid volume.Grid, stepMM float64) volume.Grid {
	cubic := grid
	var corner volume.Vector
	for a, n := range grid.Size {
		if n > 1 {
			cubic.Size[a] = max(int(math.Round(float64(n)*grid.SpacingMM[a]/stepMM)), 1)
		}
		ratio := float64(n) / float64(cubic.Size[a])
		cubic.SpacingMM[a] *= ratio
		cubic.ToWorld.SetColumn(a, grid.ToWorld.Column(a).Times(ratio))
		corner[a] = (ratio - 1) / 2
	}
	cubic.ToWorld.SetColumn(3, grid.ToWorld.Apply(corner))
	return cubic
}

// Resample moves samples to another grid with the same axes, such as a part of
// the first or one from Cubic. It averages where the new voxels are larger, and
// interpolates linearly where they are smaller. It holds only one new slice
// for each old one, and never a copy of the old samples.
func Resample[T uint8 | float32](from volume.Grid, samples []T, to volume.Grid) []float32 {
	toIndex := from.ToWorld.Inverse()
	origin := toIndex.Apply(to.ToWorld.Column(3))
	var taps [3][]tap
	for a := range taps {
		taps[a] = tapsOf(origin[a], to.SpacingMM[a]/from.SpacingMM[a], to.Size[a], from.Size[a])
	}
	width, area := to.Size[0], to.Size[0]*to.Size[1]
	result, row := make([]float32, to.Len()), make([]float32, from.Size[0])
	flattened := make([][]float32, from.Size[2])
	flatten := func(z int) []float32 {
		slice := make([]float32, area)
		for y, down := range taps[1] {
			clear(row)
			for k, weight := range down.weights {
				for x, v := range samples[from.Index(0, down.first+k, z):][:len(row)] {
					row[x] += weight * float32(v)
				}
			}
			for x, across := range taps[0] {
				var sum float32
				for k, weight := range across.weights {
					sum += weight * row[across.first+k]
				}
				slice[y*width+x] = sum
			}
		}
		return slice
	}
	for z, deep := range taps[2] {
		clear(flattened[:deep.first])
		for k, weight := range deep.weights {
			if flattened[deep.first+k] == nil {
				flattened[deep.first+k] = flatten(deep.first + k)
			}
			addScaled(result[z*area:(z+1)*area], flattened[deep.first+k], weight)
		}
	}
	return result
}

// tap is the old samples that make a new one, along an axis.
type tap struct {
	first   int
	weights []float32
}

// tapsOf weighs each old voxel by its overlap with a new one that is at least as wide.
func tapsOf(origin, step float64, count, old int) []tap {
	taps, half := make([]tap, count), max(step, 1)/2
	for i := range taps {
		centre := min(max(origin+float64(i)*step, 0), float64(old-1))
		low, high := max(centre-half, -0.5), min(centre+half, float64(old)-0.5)
		taps[i].first = int(low + 0.5)
		for k := taps[i].first; float64(k)-0.5 < high; k++ {
			overlap := min(high, float64(k)+0.5) - max(low, float64(k)-0.5)
			taps[i].weights = append(taps[i].weights, float32(overlap/(high-low)))
		}
	}
	return taps
}
