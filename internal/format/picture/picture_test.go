package picture

import (
	"encoding/binary"
	"hash/crc32"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
)

func TestRead(t *testing.T) {
	for _, s := range []rastertest.Stream{
		{Name: "colour.png", Planes: 3, Bits: 8}, {Name: "colour.bmp", Planes: 3, Bits: 8}, {Name: "grey16.png", Planes: 1, Bits: 16},
		{Name: "alpha.png", Planes: 1, Bits: 8}, {Name: "turned.jpeg", Planes: 1, Bits: 8, Tolerance: 2},
	} {
		t.Run(s.Name, func(t *testing.T) {
			content := rastertest.File(t, s.Name)
			m := rastertest.Read(t, Open, content)
			if len(m.Channels) != s.Planes || int(m.White) != 1<<s.Bits-1 || (len(m.Warnings) > 0) != (s.Name == "turned.jpeg") {
				t.Fatal(m.Shape(), m.White, m.Warnings)
			}
			rastertest.Check(t, m.Channels, s.Bits, s.Tolerance)
			rastertest.Refuse(t, Open, content[:len(content)/2], "cut short")
		})
	}
}

func TestOversizedIsRefusedFromItsHeader(t *testing.T) {
	header := rastertest.File(t, "colour.png")[:33]
	binary.BigEndian.PutUint64(header[16:], 20_000<<32|20_000)
	binary.BigEndian.PutUint32(header[29:], crc32.ChecksumIEEE(header[12:29]))
	rastertest.Refuse(t, Open, header, "too large: 20000×20000")
}

func FuzzOpen(f *testing.F) {
	rastertest.Seed(f, "*.[pb][nm][gp]")
	rastertest.Seed(f, "*.jpeg")
	rastertest.Fuzz(f, Open)
}
