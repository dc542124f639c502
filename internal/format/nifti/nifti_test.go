package nifti

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
	"github.com/ambula-rehab/ambula/internal/volume"
)

func written[T any](t *testing.T, write func(io.Writer, T) error, value T) []byte {
	t.Helper()
	var packed bytes.Buffer
	if err := write(&packed, value); err != nil {
		t.Fatal(err)
	}
	r, err := gzip.NewReader(&packed)
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func TestReadWhatNibabelWrote(t *testing.T) {
	want := volume.NewGrid(rastertest.Width, rastertest.Height, 1)
	want.ToWorld = volume.Matrix{{0.8, -1.2, 0, 10}, {0.6, 1.6, 0, -20}, {0, 0, -3, 30}}
	for _, name := range []string{"one.nii", "two.nii"} {
		m := rastertest.Read(t, Open, rastertest.File(t, name))
		rastertest.Check(t, m.Channels, 16, 0)
		if !m.LinesUpWith(want) || m.Orientation() != "RAI" || math.Abs(m.VoxelML()-0.006) > 1e-8 {
			t.Errorf("%s lies at %v", name, m.ToWorld)
		}
		if again := rastertest.Read(t, Open, written(t, WriteImage, m)); !again.LinesUpWith(want) || !reflect.DeepEqual(again.Channels, m.Channels) {
			t.Errorf("%s changed in writing", name)
		}
	}
}

func edited(t *testing.T, edit func(*header1)) []byte {
	t.Helper()
	content := rastertest.File(t, "one.nii")
	var h header1
	if _, err := binary.Decode(content, binary.BigEndian, &h); err != nil {
		t.Fatal(err)
	}
	edit(&h)
	if _, err := binary.Encode(content, binary.BigEndian, h); err != nil {
		t.Fatal(err)
	}
	return content
}

func TestMaskKeepsBothFormsAndNoText(t *testing.T) {
	var source header1
	content := edited(t, func(h *header1) {
		h.SformCode, h.Sform, h.Slope, h.Intercept = 4, [3][4]float32{{0, 2, 0, 1}, {1, 0, 0, 2}, {0, 0, 3, 3}}, 2, -1000
		source = *h
	})
	copy(content[148:], "Doe Jane")
	m := rastertest.Read(t, Open, content)
	if m.Orientation() != "ARS" || m.At(0, 0, 0) != -1000 || m.At(1, 0, 0) != 536 {
		t.Error(m.Orientation(), m.Channels[0][:2])
	}
	file := written(t, WriteMask, volume.NewMask(m.Grid))
	var h header1
	if _, err := binary.Decode(file, binary.LittleEndian, &h); err != nil {
		t.Fatal(err)
	}
	got, want := header{header2: h.widen()}, header{header2: source.widen()}
	if got.placement() != want.placement() || bytes.Contains(file, []byte("Doe")) {
		t.Errorf("got %+v, want %+v", got.placement(), want.placement())
	}
	m.ToWorld[0][3] = 50
	if moved := rastertest.Read(t, Open, written(t, WriteMask, volume.NewMask(m.Grid))); moved.ToWorld != m.ToWorld {
		t.Errorf("a grid that was moved is written at %v", moved.ToWorld)
	}
}

func TestQformOfAnyRotation(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 300 {
		draw := func() volume.Vector {
			return volume.Vector{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		}
		grid := volume.NewGrid(50, 50, 50) // half a turn, which is the hardest
		if x := draw().Unit(); i > 0 {
			y := x.Cross(draw()).Unit()
			grid.ToWorld = volume.MatrixOf(x, y, x.Cross(y).Times(float64(i%2*2-1)), draw())
		}
		grid = grid.WithSpacing([3]float64{0.5, 1, 4})
		p := placementOf(grid)
		p.SformCode = 0
		if got, _ := p.grid(grid.Size); !got.LinesUpWith(grid) {
			t.Fatalf("got %v, want %v", got.ToWorld, grid.ToWorld)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, edit := range map[string]func(*header1){
		"too large":     func(h *header1) { h.Dim = [8]int16{3, 512, 512, 2049} },
		"4096 channels": func(h *header1) { h.Dim = [8]int16{7, 1, 1, 1, 30000, 30000, 30000, 30000} },
		"too small":     func(h *header1) { h.Dim = [8]int16{3, 512, 512, 500} },
		"holds nothing": func(h *header1) { h.Dim[2] = -1 },
		"complex":       func(h *header1) { h.Type = 32 },
		"vox_offset":    func(h *header1) { h.Offset = float32(math.NaN()) },
	} {
		rastertest.Refuse(t, Open, edited(t, edit), want)
	}
}

func FuzzOpen(f *testing.F) {
	rastertest.Seed(f, "*.nii")
	rastertest.Fuzz(f, Open)
}
