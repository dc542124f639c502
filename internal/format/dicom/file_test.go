package dicom

import (
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
	"github.com/ambula-rehab/ambula/internal/volume"
)

func TestSyntaxesThatDCMTKWrote(t *testing.T) {
	for _, s := range []rastertest.Stream{
		{Name: "implicit.dcm", Planes: 1, Bits: 12}, {Name: "bare.dcm", Planes: 1, Bits: 12},
		{Name: "big.dcm", Planes: 1, Bits: 16}, {Name: "big-bytes.dcm", Planes: 3, Bits: 8},
		{Name: "deflated.dcm", Planes: 1, Bits: 16}, {Name: "rle.dcm", Planes: 3, Bits: 16},
		{Name: "baseline.dcm", Planes: 3, Bits: 8, Tolerance: 4}, {Name: "baseline-rgb.dcm", Planes: 3, Bits: 8, Tolerance: 2},
	} {
		t.Run(s.Name, func(t *testing.T) {
			content := rastertest.File(t, s.Name)
			m := rastertest.Read(t, Open, content)
			if !Matches(content) || len(m.Channels) != s.Planes {
				t.Fatal(m.Shape())
			}
			rastertest.Check(t, m.Channels, s.Bits, s.Tolerance)
			for end := 0; end < len(content)-16; end += 29 {
				rastertest.Refuse(t, Open, content[:end], "cut short")
			}
		})
	}
}

func TestFramesSplitOverFragments(t *testing.T) {
	for name, syntax := range map[string]string{"predictor1.jpg": ".4.70", "grey.jls": ".4.80", "grey.j2k": ".4.90"} {
		stream := string(rastertest.File(t, name))
		file := fields{
			transferSyntax: syntax, rows: words(rastertest.Height), columns: words(rastertest.Width), pixelRepresentation: words(0),
			numberOfFrames: "2", pixelData: items("", stream[:100], stream[100:], stream),
		}
		m := rastertest.Read(t, Open, ct(file))
		rastertest.Check(t, [][]float32{m.Channels[0][:m.Len()/2]}, 16, 0)
		rastertest.Check(t, [][]float32{m.Channels[0][m.Len()/2:]}, 16, 0)
		file[numberOfFrames] = "3"
		rastertest.Refuse(t, Open, ct(file), "frame 3")
	}
}

func colour(name, pixels string, planar int) fields {
	return fields{photometric: name, samplesPerPixel: words(3), bitsAllocated: words(8), pixelRepresentation: words(0), planarConfiguration: words(planar), pixelData: pixels}
}

func withPalette(table tag, entries string) fields {
	f := fields{photometric: paletted, pixelData: words(7, 99)}
	for c := range tag(3) {
		f[redDescriptor+c], f[table+c] = words(5, 5, 16), entries
	}
	return f
}

var pixelCases = []struct {
	name    string
	changes fields
	want    [][]float32
}{
	{"signed", nil, [][]float32{{-1000, 40}}},
	{"12 bits, with others above", fields{bitsStored: words(12), pixelData: words(0x0C18, 0xA028)}, [][]float32{{-1000, 40}}},
	{"high bit", fields{bitsStored: words(12), highBit: words(15), pixelData: words(0xC18F, 0x0280)}, [][]float32{{-1000, 40}}},
	{"slope", fields{rescaleSlope: " 0,5", rescaleIntercept: "-1024"}, [][]float32{{-1524, -1004}}},
	{"one bit", fields{bitsAllocated: words(1), columns: words(3), numberOfFrames: "3", pixelData: words(0b101_110_001)}, [][]float32{{1, 0, 0, 0, 1, 1, 1, 0, 1}}},
	{"float", fields{pixelData: "", floatPixels: words(0, 0x3FC0, 0, 0xC000)}, [][]float32{{1.5, -2}}},
	{"an icon first", fields{0x0088_0200: items(fields{rows: words(9), pixelData: items("", "icon")})}, [][]float32{{-1000, 40}}},
	{"RGB", colour("RGB", "\x01\x02\x03\x04\x05\x06", 0), [][]float32{{1, 4}, {2, 5}, {3, 6}}},
	{"planes", colour("RGB", "\x01\x02\x03\x04\x05\x06", 1), [][]float32{{1, 2}, {3, 4}, {5, 6}}},
	{"YBR", colour(ybrFull, "\x4C\x55\xFF\x09\x80\x80", 0), [][]float32{{254, 9}, {0, 9}, {0, 9}}},
	{"YBR halved", colour(ybrHalved, "\x4C\x56\x55\xFF", 0), [][]float32{{254, 255}, {0, 10}, {0, 10}}},
	{"palette", withPalette(redTable, words(0, 0x100, 0x200, 0x300, 0xFFFF)), [][]float32{{2, 255}, {2, 255}, {2, 255}}},
	{"segments", withPalette(redSegments, words(0, 1, 0, 1, 2, 0x800, 2, 2, 0, 0)), [][]float32{{8, 4}, {8, 4}, {8, 4}}},
}

func TestPixels(t *testing.T) {
	for _, tc := range pixelCases {
		t.Run(tc.name, func(t *testing.T) {
			if m := rastertest.Read(t, Open, ct(tc.changes)); !reflect.DeepEqual(m.Channels, tc.want) || m.IsColour != (len(tc.want) == 3) {
				t.Errorf("got %v, want %v", m.Channels, tc.want)
			}
		})
	}
}

func TestMonochrome1KeepsItsValuesAndIsShownInverted(t *testing.T) {
	m := rastertest.Read(t, Open, ct(fields{photometric: inverted, windowCentre: `-500\0`, windowWidth: `1000\9`}))
	if shown := m.Slice(0); m.At(0, 0, 0) != -1000 || shown.Pix[0] != 255 || shown.Pix[4] != 0 || m.Window != (volume.Window{Low: -1000}) {
		t.Error(m.Channels, shown.Pix, m.Window)
	}
}

func TestWhatIsNotHandledIsNamed(t *testing.T) {
	for want, changes := range map[string]fields{
		"burnt into":   {burntInText: "YES "},
		"mosaic":       {imageType: `ORIGINAL\MOSAIC`},
		"lookup table": {modalityTable: items(fields{})},
		"detector":     {pixelSpacing: "", imagerPixelSpacing: `0.1\0.1`},
	} {
		if m := rastertest.Read(t, Open, ct(changes)); len(m.Warnings) != 1 || !strings.Contains(m.Warnings[0], want) {
			t.Errorf("%q lacks %q", m.Warnings, want)
		}
	}
}

func enhanced() []byte {
	frame := func(position, slope string) fields {
		return fields{planePosition: items(fields{imagePosition: position}), valueTransformation: items(fields{rescaleSlope: slope})}
	}
	return ct(fields{
		pixelSpacing: "", imageOrientation: "", numberOfFrames: "3", pixelData: words(1, 1, 1, 1, 1, 1),
		sharedGroups:   items(fields{pixelMeasures: items(fields{pixelSpacing: `2\1`}), planeOrientation: items(fields{imageOrientation: `0\1\0\0\0\-1`})}),
		perFrameGroups: items(frame(`0\5\6`, "10"), frame(`6\5\6`, "30"), frame(`3\5\6`, "20")),
	})
}

func TestEnhancedFramesHaveTheirOwnPlaceAndSlope(t *testing.T) {
	m := rastertest.Read(t, Open, enhanced())
	if !reflect.DeepEqual(m.Channels, [][]float32{{10, 10, 20, 20, 30, 30}}) || m.ToWorld != (volume.Matrix{{0, 0, -3, 0}, {-1, 0, 0, -5}, {0, -2, 0, 6}}) || m.Warnings != nil {
		t.Error(m.Channels, m.ToWorld, m.Warnings)
	}
}

func TestRefusalsAreQuickAndSmall(t *testing.T) {
	endless := func(t tag) []byte {
		start := string(make([]byte, preambleBytes)) + "DICM" + fields{modality: "CT"}.String() + words(int(t>>16), int(t), -1, -1)
		return []byte(start + strings.Repeat("x", 300-len(start)))
	}
	nested := strings.Repeat(words(0xFFFE, 0xE000, -1, -1, 9, 0x1000, -1, -1), 100)
	large := fields{rows: words(4096), columns: words(4096), numberOfFrames: "30"}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, tc := range []struct {
		content []byte
		want    string
	}{
		{endless(patientName), "damaged"}, {endless(pixelSpacing), "damaged"}, {endless(perFrameGroups), "damaged"}, {endless(pixelData), "holds nothing"},
		{ct(fields{transferSyntax: ".1", pixelData: items("")}), "declare no length"},
		{ct(fields{0x0009_1000: open + nested}), "nested"},
		{ct(large), "too small"},
		{ct(fields{rows: words(512), columns: words(512), numberOfFrames: "2049"}), "too large"},
		{ct(fields{pixelData: ""}), "holds no image"},
		{ct(fields{rescaleSlope: "one"}), "rescale"},
		{ct(fields{photometric: paletted}), "palette"},
		{ct(fields{transferSyntax: ".4.201", pixelData: items("")}), "High-Throughput JPEG 2000, which is not read; convert"},
		{ct(fields{transferSyntax: ".4.102", pixelData: items("")}), "video"},
	} {
		rastertest.Refuse(t, Open, tc.content, tc.want)
	}
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 8<<20 {
		t.Errorf("the refusals took %d bytes", bytes)
	}
}

func FuzzOpen(f *testing.F) {
	rastertest.Seed(f, "*.dcm")
	f.Add(enhanced())
	for _, tc := range pixelCases {
		f.Add(ct(tc.changes))
	}
	rastertest.Fuzz(f, Open)
}
