package filter_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
)

var grid = volume.NewGrid(24, 18, 12).WithSpacing([3]float64{1, 2, 4})

func ramp(g volume.Grid) []float32 {
	samples := make([]float32, g.Len())
	for i := range samples {
		x, y, z := g.Voxel(i)
		samples[i] = float32(g.ToWorld.Apply(volume.Vector{float64(x), float64(y), float64(z)}).Dot(volume.Vector{1, 2, 2}))
	}
	return samples
}

func TestGaussianSpreadsByItsSigma(t *testing.T) {
	samples := make([]float32, grid.Len())
	samples[grid.Index(12, 9, 6)] = 1
	var variances volume.Vector
	for i, v := range filter.Gaussian(grid, samples, 3) {
		x, y, z := grid.Voxel(i)
		variances = variances.Plus(volume.Vector{float64((x - 12) * (x - 12)), float64(4 * (y - 9) * (y - 9)), float64(16 * (z - 6) * (z - 6))}.Times(float64(v)))
	}
	if variances.Minus(volume.Vector{9, 9, 9}).Length() > 0.3 {
		t.Errorf("variances %v, want 9", variances)
	}
	even := filter.Gaussian(grid, slices.Repeat([]float32{5}, grid.Len()), 100)
	if slices.Min(even) < 4.999 || slices.Max(even) > 5.001 {
		t.Errorf("an even image became %v to %v", slices.Min(even), slices.Max(even))
	}
}

func TestMedianAndSlope(t *testing.T) {
	samples, middle := ramp(grid), grid.Index(12, 9, 6)
	if got := filter.Slope(grid, samples)[middle]; math.Abs(float64(got)-3) > 1e-4 {
		t.Errorf("slope %v, want 3", got)
	}
	want := samples[middle]
	samples[middle] = 1e6
	if got := filter.Median(grid, samples)[middle]; math.Abs(float64(got-want)) > 1 {
		t.Errorf("the speck became %v, want %v", got, want)
	}
}

func TestResamplingKeepsPlaces(t *testing.T) {
	for _, step := range []float64{0.8, 3, 8} {
		cubic := filter.Cubic(grid, step)
		got, want := filter.Resample(grid, ramp(grid), cubic), ramp(cubic)
		i := cubic.Index(cubic.Size[0]/2, cubic.Size[1]/2, cubic.Size[2]/2)
		if math.Abs(float64(got[i]-want[i])) > 0.15*step || math.Abs(cubic.VoxelML()*float64(cubic.Len())-grid.VoxelML()*float64(grid.Len())) > 1e-6 {
			t.Errorf("step %v: got %v, want %v", step, got[i], want[i])
		}
	}
}
