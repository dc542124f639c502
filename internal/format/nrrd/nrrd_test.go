package nrrd

import (
	"reflect"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	start = "NRRD0005\n# type: block\ntype:=mine\ndimension: 2\nsizes: 2 1\n"
	eight = "type: uint8_t\nencoding: text\n\n1 2 3 4 5 6 7 8"
)

var samples = []struct {
	name, content string
	want          [][]float32
}{
	{"big-endian", start + "type: signed short\nendian: big\nencoding: raw\n\n\xFC\x18\x00\x0A", [][]float32{{-1000, 10}}},
	{"text", start + "type: double\r\nencoding: ASCII\r\n\r\n1.5, -2\r\n", [][]float32{{1.5, -2}}},
	{"hex", start + "type: ushort\nendian: little\nencoding: hex\n\n01 0\n0fFfF\n", [][]float32{{1, 65535}}},
	{"skips", start + "type: uchar\nencoding: raw\nline skip: 1\nbyte skip: 2\n\nline\nxx\x01\x02", [][]float32{{1, 2}}},
	{"at the end", start + "type: uchar\nencoding: raw\nbyteskip: -1\n\njunk\x01\x02", [][]float32{{1, 2}}},
	{"channels first", "NRRD0005\ndimension: 3\nsizes: 2 2 2\nkinds: list domain domain\n" + eight, [][]float32{{1, 3, 5, 7}, {2, 4, 6, 8}}},
	{"channels between", "NRRD0005\ndimension: 3\nsizes: 2 2 2\nspace directions: (1,0) none (0,1)\n" + eight, [][]float32{{1, 2, 5, 6}, {3, 4, 7, 8}}},
	{"channels last", "NRRD0005\ndimension: 3\nsizes: 2 2 2\nkinds: space space time\n" + eight, [][]float32{{1, 2, 3, 4}, {5, 6, 7, 8}}},
}

func TestSamples(t *testing.T) {
	for _, tc := range samples {
		if m := rastertest.Read(t, Open, []byte(tc.content)); !reflect.DeepEqual(m.Channels, tc.want) {
			t.Errorf("%s: got %v", tc.name, m.Channels)
		}
	}
}

func placed(fields string) []byte {
	return []byte("NRRD0005\ndimension: 3\nsizes: 2 2 2\nspace directions: (0,1,0) ( 0, 0, 2 ) (3,0,0)\nspace origin: (4,5,6)\n" + fields + "\n" + eight)
}

func TestSpaces(t *testing.T) {
	for fields, want := range map[string]volume.Matrix{
		"space: right-anterior-superior":                {{0, 0, 3, 4}, {1, 0, 0, 5}, {0, 2, 0, 6}},
		"space: LAS":                                    {{0, 0, -3, -4}, {1, 0, 0, 5}, {0, 2, 0, 6}},
		"space: left-posterior-superior":                {{0, 0, -3, -4}, {-1, 0, 0, -5}, {0, 2, 0, 6}},
		"space: RAS\nspace units: \"cm\" \"cm\" \"cm\"": {{0, 0, 30, 40}, {10, 0, 0, 50}, {0, 20, 0, 60}},
	} {
		if m := rastertest.Read(t, Open, placed(fields)); m.ToWorld != want || !m.IsOriented || m.SpacingMM[1] != want[2][1] {
			t.Errorf("%s: got %+v", fields, m.Grid)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, content := range map[string]string{
		"too large":        "NRRD0005\ndimension: 3\nsizes: 4000 4000 4000\n" + eight,
		"endian":           start + "type: short\nencoding: raw\n\nxxxx",
		"encoding":         start + "type: uchar\nencoding: zrl\n\nxx",
		"cut short":        start + "type: uchar\nencoding: gzip\n\n\x1F\x8B\x08",
		"sample 2 is not":  start + "type: uchar\nencoding: text\n\n1 x",
		"space directions": start + "space directions: (1,0,0) (2,0,0)\n" + eight,
	} {
		rastertest.Refuse(t, Open, []byte(content), want)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(placed("space: RAS"))
	for _, tc := range samples {
		f.Add([]byte(tc.content))
	}
	rastertest.Fuzz(f, Open)
}
