package morph_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

func speckled(seed uint64, share float64) *volume.Mask {
	random := rand.New(rand.NewPCG(seed, 1))
	grid := volume.NewGrid(1+random.IntN(9), 1+random.IntN(9), 1+random.IntN(5)).WithSpacing([3]float64{0.7, 1.3, 3})
	return morph.Where(grid, func(int) bool { return random.Float64() < share })
}

func drawn(rows ...string) *volume.Mask {
	w := len(rows[0])
	return morph.Where(volume.NewGrid(w, len(rows), 1), func(i int) bool { return rows[i/w][i%w] == '#' })
}

func TestDistanceIsThatOfASearch(t *testing.T) {
	for seed := range uint64(60) {
		m := speckled(seed, 0.02+float64(seed%4)*0.3)
		depths := morph.Depth(morph.Not(m))
		for i, got := range morph.Distance(m) {
			want := math.Inf(1)
			x, y, z := m.Voxel(i)
			for j, label := range m.Labels {
				if u, v, w := m.Voxel(j); label != 0 {
					want = min(want, volume.Vector{0.7 * float64(x-u), 1.3 * float64(y-v), 3 * float64(z-w)}.Length())
				}
			}
			if math.Abs(float64(got)-want) > 1e-4 || depths[i] != got {
				t.Fatalf("seed %d, voxel %d: distance %v, depth %v, want %v", seed, i, got, depths[i], want)
			}
		}
	}
}

func TestComponentsAreThoseOfAFlood(t *testing.T) {
	for seed := range uint64(100) {
		m := speckled(seed, 0.45)
		c := morph.Split(m)
		want, count := slices.Repeat([]int32{-1}, m.Len()), int32(0)
		var flood func(x, y, z int)
		flood = func(x, y, z int) {
			if m.Contains(x, y, z) && m.At(x, y, z) != 0 && want[m.Index(x, y, z)] < 0 {
				want[m.Index(x, y, z)] = count
				for _, d := range []int{-1, 1} {
					flood(x+d, y, z)
					flood(x, y+d, z)
					flood(x, y, z+d)
				}
			}
		}
		for i := range want {
			if m.Labels[i] != 0 && want[i] < 0 {
				flood(m.Voxel(i))
				count++
			}
		}
		if !slices.Equal(c.Of, want) || len(c.List) != int(count) {
			t.Fatalf("seed %d: got %v, want %v", seed, c.Of, want)
		}
	}
}

func TestShapes(t *testing.T) {
	ring := drawn("###..", "#.#.#", "###..")
	full, dot := drawn("###..", "###.#", "###.."), drawn(".....", "....#", ".....")
	box := morph.Bounds(dot).Padded(dot.Grid, 0)
	painted := volume.NewMask(dot.Grid)
	box.Paint(painted, box.Crop(dot), 1)
	for name, c := range map[string][2]*volume.Mask{
		"holes":    {morph.FillHoles(ring), full},
		"slices":   {morph.FillSlices(ring), full},
		"largest":  {morph.Largest(ring), morph.Minus(ring, dot)},
		"at":       {morph.At(ring, 9), dot},
		"touching": {morph.Touching(ring, dot), morph.And(ring, dot)},
		"border":   {morph.Border(full), ring},
		"dilate":   {morph.Dilate(dot, 1), morph.Ball(dot.Grid, [3]int{4, 1, 0}, 1)},
		"erode":    {morph.Erode(full, 1), drawn("##...", "##...", "##...")},
		"open":     {morph.Open(full, 1), drawn("###..", "###..", "###..")},
		"close":    {morph.Close(ring, 1), morph.Or(full, drawn("#####", "#####", "#####"))},
		"crop":     {painted, dot},
	} {
		if !slices.Equal(c[0].Labels, c[1].Labels) {
			t.Errorf("%s: got %v, want %v", name, c[0].Labels, c[1].Labels)
		}
	}
}

func BenchmarkDistance(b *testing.B) {
	m := morph.Ball(volume.NewGrid(128, 128, 128), [3]int{64, 64, 64}, 40)
	for b.Loop() {
		morph.Distance(m)
	}
}
