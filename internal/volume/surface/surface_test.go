package surface_test

import (
	"image/color"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/surface"
)

func ball(grid volume.Grid, centre volume.Vector, radiusMM float64) *surface.Mesh {
	samples := make([]float32, grid.Len())
	for i := range samples {
		x, y, z := grid.Voxel(i)
		samples[i] = float32(radiusMM - grid.ToWorld.Apply(volume.Vector{float64(x), float64(y), float64(z)}).Minus(centre).Length())
	}
	return surface.Around(grid, samples, 0)
}

func TestBallHasItsMeasures(t *testing.T) {
	for _, mirror := range []float64{1, -1} {
		grid := volume.NewGrid(44, 30, 24).WithSpacing([3]float64{1, 1.5, 2})
		grid.ToWorld.SetColumn(0, grid.ToWorld.Column(0).Times(mirror))
		m := ball(grid, grid.ToWorld.Apply(volume.Vector{22, 15, 12}), 20)
		m.Smooth(10)
		for name, ratio := range map[string]float64{"volume": m.VolumeML() / (32 * math.Pi / 3), "area": m.AreaCM2() / (16 * math.Pi), "length": m.LengthMM() / 40} {
			if math.Abs(ratio-1) > 0.01 {
				t.Errorf("mirror %v: the %s is %.3f of a ball's", mirror, name, ratio)
			}
		}
	}
}

func TestNoiseGivesAClosedSurface(t *testing.T) {
	grid, random := volume.NewGrid(16, 16, 16), rand.New(rand.NewPCG(1, 1))
	samples := make([]float32, grid.Len())
	for i := range samples {
		samples[i] = random.Float32()
	}
	m, uses := surface.Around(grid, samples, 0.5), map[[2]int32]int{}
	for _, triangle := range m.Triangles {
		for k, v := range triangle {
			uses[[2]int32{v, triangle[(k+1)%3]}]++
		}
	}
	for e, n := range uses {
		if uses[[2]int32{e[1], e[0]}] != n {
			t.Fatalf("edge %v has no twin", e)
		}
	}
	if m.VolumeML() < 1 {
		t.Errorf("volume %v", m.VolumeML())
	}
}

func TestViewsShowTheRightSides(t *testing.T) {
	grid := volume.NewGrid(40, 20, 20)
	right := surface.Solid{Mesh: ball(grid, volume.Vector{-10, -10, 10}, 8), Colour: color.RGBA{R: 255}}
	left := surface.Solid{Mesh: ball(grid, volume.Vector{-30, -10, 10}, 8), Colour: color.RGBA{B: 255}}
	for _, c := range []struct {
		degrees float64
		column  int
		isRight bool
	}{{0, 25, true}, {0, 75, false}, {180, 25, false}, {90, 50, false}, {270, 50, true}} {
		picture, _ := surface.Render([]surface.Solid{right, left}, c.degrees, 100)
		if got := picture.RGBAAt(c.column, 50); got.G > 50 || max(got.R, got.B) < 180 || (got.R > got.B) != c.isRight {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
