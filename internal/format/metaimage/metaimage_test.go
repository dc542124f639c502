package metaimage

import (
	"reflect"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	start = "NDims = 2\nDimSize = 2 1\n"
	local = "ElementDataFile = LOCAL\n"
)

var samples = []struct {
	name, content string
	want          [][]float32
}{
	{"big-endian", start + "ElementType = MET_SHORT\nElementByteOrderMSB = True\n" + local + "\xFC\x18\x00\x0A", [][]float32{{-1000, 10}}},
	{"Windows", "\uFEFFNDims=2\r\nDimSize=2 1\r\nElementType=MET_UCHAR\r\nElementDataFile=Local\r\n\n\r", [][]float32{{10, 13}}},
	{"text", start + "ElementType = MET_FLOAT\nBinaryData = False\n" + local + "1.5 -2\n", [][]float32{{1.5, -2}}},
	{"channels", start + "ElementType = MET_CHAR_ARRAY\nElementNumberOfChannels = 2\n" + local + "\x01\x02\x03\xFF", [][]float32{{1, 3}, {2, -1}}},
	{"times", "NDims = 4\nDimSize = 2 1 1 2\nElementType = MET_UCHAR\n" + local + "\x01\x02\x03\x04", [][]float32{{1, 2}, {3, 4}}},
	{"at the end", start + "ElementType = MET_UCHAR\nHeaderSize = -1\n" + local + "junk\x01\x02", [][]float32{{1, 2}}},
	{"zlib", start + "ElementType = MET_UCHAR\nCompressedData = True\n" + local + "\x78\x9C\x63\x64\x02\x00\x00\x06\x00\x04", [][]float32{{1, 2}}},
}

func TestSamples(t *testing.T) {
	for _, tc := range samples {
		if m := rastertest.Read(t, Open, []byte(tc.content)); !Matches([]byte(tc.content)) || !reflect.DeepEqual(m.Channels, tc.want) {
			t.Errorf("%s: got %v", tc.name, m.Channels)
		}
	}
}

const placed = "NDims = 3\nDimSize = 1 1 1\nElementType = MET_UCHAR\nElementSpacing = 1 2 3\nOffset = 4 5 6\nTransformMatrix = 0 1 0 0 0 1 1 0 0\n" + local + "x"

func TestEachRowOfTheMatrixIsAnAxis(t *testing.T) {
	m := rastertest.Read(t, Open, []byte(placed))
	if m.ToWorld != (volume.Matrix{{0, 0, -3, -4}, {-1, 0, 0, -5}, {0, 2, 0, 6}}) || m.Orientation() != "PSL" || m.SpacingMM != [3]float64{1, 2, 3} {
		t.Errorf("got %+v", m.Grid)
	}
}

func TestRefusals(t *testing.T) {
	const plain = start + "ElementType = MET_UCHAR\n"
	for want, content := range map[string]string{
		"too large":       "NDims = 3\nDimSize = 4000 4000 4000\nElementType = MET_UCHAR\n" + local,
		"cut short":       plain + local + "x",
		"damaged":         plain + "CompressedData = True\n" + local + "\x78\x9C\x63\x64\x02\x00\x00\x06\x00\x05",
		"decimal point":   plain + "ElementSpacing = 0,5 0,5\n" + local + "xx",
		"do not place":    plain + "TransformMatrix = 1 0 1 0\n" + local + "xx",
		"ElementType":     start + local + "xx",
		"ElementDataFile": plain,
		"DimSize":         "NDims = 3\nDimSize = 2 1\n" + local,
	} {
		rastertest.Refuse(t, Open, []byte(content), want)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add([]byte(placed))
	for _, tc := range samples {
		f.Add([]byte(tc.content))
	}
	rastertest.Fuzz(f, Open)
}
