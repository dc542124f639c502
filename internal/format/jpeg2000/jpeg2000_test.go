package jpeg2000

import (
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
)

func decode(frame *raster.Frame, data []byte) error {
	_, err := Decode(frame, data)
	return err
}

func TestDecode(t *testing.T) {
	streams := []rastertest.Stream{
		{Name: "grey.j2k", Planes: 1, Bits: 16},
		{Name: "styles.j2k", Planes: 1, Bits: 16},
		{Name: "bypass.j2k", Planes: 1, Bits: 16},
		{Name: "lossy.j2k", Planes: 3, Bits: 8, Tolerance: 3},
	}
	for _, order := range []string{"LRCP", "RLCP", "RPCL", "PCRL", "CPRL"} {
		streams = append(streams, rastertest.Stream{Name: order + ".j2k", Planes: 3, Bits: 8})
	}
	rastertest.Decoder(t, decode, streams...)
}

func FuzzDecode(f *testing.F) {
	rastertest.Seed(f, "*.j2k")
	rastertest.FuzzDecoder(f, decode)
}
