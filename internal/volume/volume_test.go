package volume

import (
	"errors"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLimits(t *testing.T) {
	for shape, isTooLarge := range map[Shape]bool{
		{[3]int{512, 512, 2048}, 1}: false, {[3]int{512, 512, 2049}, 1}: true, {[3]int{512, 512, 700}, 3}: true,
		{[3]int{8192, 8192, 1}, 3}: false, {[3]int{8192, 8193, 1}, 1}: true, {[3]int{1 << 32, 1 << 32, 1}, 1}: true, {[3]int{1, 1, 1}, 4097}: true,
	} {
		if err := shape.Check(); errors.Is(err, ErrTooLarge) != isTooLarge || (err == nil) == isTooLarge {
			t.Errorf("%v: %v", shape, err)
		}
	}
}

func TestInverse(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() Vector { return Vector{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()} }
	for range 200 {
		m, p := MatrixOf(draw(), draw(), draw(), draw()), draw()
		if inverse := m.Inverse(); m.IsPlacement() && inverse.Apply(m.Apply(p)).Minus(p).Length() > 1e-9 {
			t.Fatal(m)
		}
	}
}

// However a scan is stored, an upright plane runs to the left or the back, and down to the back or the feet.
func TestUprightPlanes(t *testing.T) {
	for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		for flips := range 8 {
			grid := NewGrid(3, 4, 5)
			grid.ToWorld, grid.IsOriented = Matrix{}, true
			for axis, world := range order {
				grid.ToWorld[world][axis] = float64(flips>>axis&1*2 - 1)
			}
			for axis, world := range order {
				p := grid.UprightPlane(axis, 1)
				at := func(column, row int) Vector {
					x, y, z := grid.Voxel(p.Index(column, row))
					return grid.ToWorld.Apply(Vector{float64(x), float64(y), float64(z)})
				}
				want := [3][2]Vector{{{0, -1, 0}, {0, 0, -1}}, {{-1, 0, 0}, {0, 0, -1}}, {{-1, 0, 0}, {0, -1, 0}}}[world]
				if got := [2]Vector{at(1, 0).Minus(at(0, 0)), at(0, 1).Minus(at(0, 0))}; got != want {
					t.Fatalf("%s across axis %d: got %v, want %v", grid.Orientation(), axis, got, want)
				}
			}
		}
	}
}

func TestWindowLeavesOutOutliers(t *testing.T) {
	m := New(NewGrid(100, 10, 1), 1)
	for i := range m.Channels[0] {
		m.Channels[0][i] = float32(i % 100)
	}
	m.Channels[0][0], m.Channels[0][1] = 1e9, float32(math.NaN())
	w := m.AutoWindow()
	if w != (Window{0, 99}) || w.Shade(33) != 85 || w.Shade(m.At(0, 0, 0)) != 255 || w.Shade(m.At(1, 0, 0)) != 0 || m.Summarise().Missing != 1 {
		t.Error(w, m.Summarise())
	}
}

func TestMaskOf(t *testing.T) {
	for _, tc := range []struct {
		channels [][]float32
		want     []uint8
	}{
		{[][]float32{{0, 255}}, []uint8{0, 1}},
		{[][]float32{{2.001, 255}}, []uint8{2, 255}},
		{[][]float32{{0, 255}, {0, 0}, {0, 0}}, []uint8{0, 1}},
		{[][]float32{{0, 255}, {255, 0}, {0, 0}}, nil},
		{[][]float32{{0, 0.5}}, nil},
		{[][]float32{{-1000, 40}}, nil},
		{[][]float32{{0, 1}, {0, 1}}, nil},
	} {
		mask, err := MaskOf(&Image{Grid: NewGrid(2, 1, 1), Channels: tc.channels, IsColour: len(tc.channels) == 3})
		if (err != nil) != (tc.want == nil) || err == nil && !slices.Equal(mask.Labels, tc.want) {
			t.Errorf("%v: %v, %v", tc.channels, mask, err)
		}
	}
}

func TestOutlineAndVolume(t *testing.T) {
	grid := NewGrid(4, 3, 1).WithSpacing([3]float64{10, 10, 5})
	mask, picture := Mask{grid, []uint8{1, 1, 1, 0, 1, 1, 1, 0, 1, 1, 1, 0}}, New(grid, 1).Slice(0)
	mask.Outline(picture, grid.Plane(2, 0), color.White)
	if got := [3]uint8{picture.RGBAAt(1, 1).R, picture.RGBAAt(2, 1).R, picture.RGBAAt(3, 1).R}; got != [3]uint8{0, 255, 0} || mask.VolumeML(1) != 4.5 {
		t.Error(got, mask.VolumeML(1))
	}
}
