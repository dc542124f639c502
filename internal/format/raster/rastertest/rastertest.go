// Package rastertest is what the tests of image formats share: one pattern, files
// of it that other programs encoded, and the rules that every reader keeps.
package rastertest

import (
	"embed"
	"io/fs"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// The size of the pattern.
const (
	Width  = 23
	Height = 18
)

//go:embed testdata
var files embed.FS

// Value is the pattern that testdata/make.py draws: a flat patch, a ramp and a rough part.
func Value(x, y, plane, bits int) int {
	switch {
	case y >= 3 && y < 7 && x >= 4:
		return 1 << (bits - 2)
	case y < 12:
		return (3*x + 5*y + 40*plane) << (bits - 8)
	}
	return (x*x*7919 + y*y*104729 + plane*31) % (1 << bits)
}

// File returns a file of testdata.
func File(tb testing.TB, name string) []byte {
	tb.Helper()
	content, err := files.ReadFile("testdata/" + name)
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

// Seed adds the files of testdata that match to a fuzz target.
func Seed(f *testing.F, pattern string) {
	names, err := fs.Glob(files, "testdata/"+pattern)
	if err != nil || len(names) == 0 {
		f.Fatal("no file matches", pattern, err)
	}
	for _, name := range names {
		f.Add(File(f, name[len("testdata/"):]))
	}
}

// Check fails unless the planes hold the pattern.
func Check[T int32 | float32](tb testing.TB, planes [][]T, bits int, tolerance float64) {
	tb.Helper()
	for c, plane := range planes {
		if len(plane) != Width*Height {
			tb.Fatalf("plane %d has %d samples", c, len(plane))
		}
		for i, got := range plane {
			if want := Value(i%Width, i/Width, c, bits); !(math.Abs(float64(got)-float64(want)) <= tolerance) {
				tb.Fatalf("plane %d at %d,%d is %v, want %d", c, i%Width, i/Width, got, want)
			}
		}
	}
}

// Stream is a file of testdata for a decoder.
type Stream struct {
	Name         string
	Planes, Bits int
	Tolerance    float64
}

// Decoder tests that each stream gives the pattern, and is refused when cut or of another size.
func Decoder(t *testing.T, decode func(*raster.Frame, []byte) error, streams ...Stream) {
	for _, s := range streams {
		t.Run(s.Name, func(t *testing.T) {
			data, frame := File(t, s.Name), raster.NewFrame(Width, Height, s.Planes)
			if err := decode(frame, data); err != nil {
				t.Fatal(err)
			}
			Check(t, frame.Planes, s.Bits, s.Tolerance)
			for end := 0; end < len(data)-8; end += 13 {
				if decode(frame, data[:end]) == nil {
					t.Fatalf("%d of %d bytes were taken for the whole", end, len(data))
				}
			}
			if decode(raster.NewFrame(Height, Width, s.Planes), data) == nil {
				t.Error("a frame of another size was filled")
			}
		})
	}
}

// FuzzDecoder checks that a decoder neither panics nor depends on what a frame held before.
func FuzzDecoder(f *testing.F, decode func(*raster.Frame, []byte) error) {
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, planes := range []int{1, 3} {
			clean, used := raster.NewFrame(Width, Height, planes), raster.NewFrame(Width, Height, planes)
			if decode(clean, data) != nil {
				continue
			}
			for _, plane := range used.Planes {
				for i := range plane {
					plane[i] = int32(i)
				}
			}
			if err := decode(used, data); err != nil || !reflect.DeepEqual(clean, used) {
				t.Fatal("the last frame shows through", err)
			}
		}
	})
}

// Opener is a format's Open.
type Opener func(*input.File) (*raster.Source, error)

// Read reads content that must be sound.
func Read(tb testing.TB, open Opener, content []byte) *volume.Image {
	tb.Helper()
	m, err := raster.Read(open(input.FromBytes(content)))
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// Refuse fails unless content is refused with these words.
func Refuse(tb testing.TB, open Opener, content []byte, want string) {
	tb.Helper()
	if _, err := raster.Read(open(input.FromBytes(content))); err == nil || !strings.Contains(err.Error(), want) {
		tb.Errorf("got error %v, want one with %q", err, want)
	}
}

// Fuzz checks that whatever a reader accepts is as large as its header said, and on a usable grid.
func Fuzz(f *testing.F, open Opener) {
	f.Fuzz(func(t *testing.T, data []byte) {
		source, err := open(input.FromBytes(data))
		if err != nil || source.Shape.Check() != nil || source.Shape.Samples() > 1<<16 {
			return
		}
		m, err := source.Load()
		if err != nil {
			return
		}
		if m.Size != source.Shape.Size || len(m.Channels) > source.Shape.Channels || len(m.Channels[0]) != m.Len() {
			t.Fatalf("the header said %v, and the image is %v", source.Shape, m.Shape())
		}
		if !m.ToWorld.IsPlacement() || !(m.VoxelML() > 0) {
			t.Fatalf("the grid is unusable: %v, %v", m.ToWorld, m.SpacingMM)
		}
		m.Slice(0)
	})
}
