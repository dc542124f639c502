package tiff

import (
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
)

func TestRead(t *testing.T) {
	for _, s := range []rastertest.Stream{
		{Name: "float.tif", Planes: 1, Bits: 16}, {Name: "planes.tif", Planes: 3, Bits: 8}, {Name: "jpeg.tif", Planes: 3, Bits: 8, Tolerance: 2},
	} {
		t.Run(s.Name, func(t *testing.T) {
			content := rastertest.File(t, s.Name)
			m := rastertest.Read(t, Open, content)
			if len(m.Channels) != s.Planes || m.IsColour != (s.Planes == 3) {
				t.Fatal(m.Shape(), m.IsColour)
			}
			rastertest.Check(t, m.Channels, s.Bits, s.Tolerance)
			rastertest.Refuse(t, Open, content[:len(content)/2], "damaged")
		})
	}
}

func TestPagesAreSlices(t *testing.T) {
	m := rastertest.Read(t, Open, rastertest.File(t, "stack.tif"))
	rastertest.Check(t, [][]float32{m.Channels[0][:m.Len()/2]}, 16, 0)
	if got, want := m.At(22, 17, 1), rastertest.Value(22, 17, 0, 16)/2; got != float32(want) {
		t.Errorf("the second page ends in %v, want %d", got, want)
	}
}

func TestFaxIsNotInverted(t *testing.T) {
	m := rastertest.Read(t, Open, rastertest.File(t, "fax.tif"))
	for i, v := range m.Channels[0] {
		if x, y, _ := m.Voxel(i); (v == m.White) != (rastertest.Value(x, y, 0, 8) > 64) {
			t.Fatalf("%d,%d is %v", x, y, v)
		}
	}
}

func FuzzOpen(f *testing.F) {
	rastertest.Seed(f, "*.tif")
	rastertest.Fuzz(f, Open)
}
