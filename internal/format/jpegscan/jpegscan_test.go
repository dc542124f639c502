package jpegscan

import (
	"fmt"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
)

func decode(frame *raster.Frame, data []byte) error {
	segments, err := Split(data)
	if err != nil {
		return err
	}
	return Decode(frame, segments)
}

func TestDecode(t *testing.T) {
	streams := []rastertest.Stream{{Name: "extended.jpg", Planes: 1, Bits: 12, Tolerance: 2}, {Name: "colour.jpg", Planes: 3, Bits: 8}}
	for predictor := 1; predictor <= 7; predictor++ {
		streams = append(streams, rastertest.Stream{Name: fmt.Sprintf("predictor%d.jpg", predictor), Planes: 1, Bits: 16})
	}
	rastertest.Decoder(t, decode, streams...)
}

func TestRestartBeginsPredictionAgain(t *testing.T) {
	// One code, 0, for a difference of two bits. Each row holds +3 and then -2.
	const row = "\x67"
	stream := "\xFF\xD8" + "\xFF\xC3\x00\x0B\x08\x00\x02\x00\x02\x01\x01\x11\x00" +
		"\xFF\xC4\x00\x14\x00\x01" + string(make([]byte, 15)) + "\x02" + "\xFF\xDD\x00\x04\x00\x02" +
		"\xFF\xDA\x00\x08\x01\x01\x00\x01\x00\x00" + row + "\xFF\xD0" + row + "\xFF\xD9"
	frame := raster.NewFrame(2, 2, 1)
	if err := decode(frame, []byte(stream)); err != nil || !slices.Equal(frame.Planes[0], []int32{131, 129, 131, 129}) {
		t.Errorf("got %v, %v", frame.Planes[0], err)
	}
}

func FuzzDecode(f *testing.F) {
	rastertest.Seed(f, "*.jpg")
	rastertest.FuzzDecoder(f, decode)
}
