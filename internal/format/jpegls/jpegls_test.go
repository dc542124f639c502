package jpegls

import (
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/jpegscan"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
)

func decode(frame *raster.Frame, data []byte) error {
	segments, err := jpegscan.Split(data)
	if err != nil {
		return err
	}
	return Decode(frame, segments)
}

func TestDecode(t *testing.T) {
	rastertest.Decoder(t, decode, []rastertest.Stream{
		{Name: "grey.jls", Planes: 1, Bits: 16},
		{Name: "preset.jls", Planes: 1, Bits: 12},
		{Name: "near.jls", Planes: 3, Bits: 8, Tolerance: 2},
		{Name: "planes.jls", Planes: 3, Bits: 8},
		{Name: "lines.jls", Planes: 3, Bits: 8},
		{Name: "samples.jls", Planes: 3, Bits: 8},
	}...)
}

func FuzzDecode(f *testing.F) {
	rastertest.Seed(f, "*.jls")
	rastertest.FuzzDecoder(f, decode)
}
