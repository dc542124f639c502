package headct

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/volume"
)

var leftBleed = phantom{folds: [2]float64{20, 25}, bleedX: 0.38, bleedY: -0.2, bleedRadius: 0.17}

func write(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func save(t *testing.T, picture image.Image) string {
	t.Helper()
	var content bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&content, picture); err != nil {
		t.Fatal(err)
	}
	return write(t, "slice.png", content.Bytes())
}

func wantFinding(t *testing.T, o *analysis.Outcome, name, want string) {
	t.Helper()
	if !slices.ContainsFunc(o.Summary.Findings, func(f analysis.Finding) bool { return f.Name == name && f.Text == want }) {
		t.Errorf("want the %s %q, got %v", name, want, o.Summary.Findings)
	}
}

func TestContract(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	outcome := analysistest.Contract(t, Analysis)
	wantFinding(t, outcome, "class", "haemorrhage")
	wantFinding(t, outcome, "side", "left")
}

func TestTrainingContract(t *testing.T) {
	outcome := analysistest.Contract(t, Training)
	analysistest.Near(t, outcome, "accuracy_percent", 100, 0)
	analysistest.Near(t, outcome, "size_only_accuracy_percent", 50, 0)
}

func TestSides(t *testing.T) {
	for _, c := range []struct {
		head       phantom
		tilt       float64
		view, want string
	}{
		{leftBleed, 0, radiological, "left"},
		{leftBleed, 0, neurological, "right"},
		// The tilt carries this bleed across the middle of the picture.
		{phantom{bleedX: 0.14, bleedY: -0.6, bleedRadius: 0.12}, 0.4, radiological, "left"},
		{phantom{bleedY: 0.5, bleedRadius: 0.15}, -0.3, radiological, "midline or both"},
		{simulate(0, false), 0, radiological, "none found"},
	} {
		wantFinding(t, analysistest.Run(t, Analysis, save(t, c.head.picture(160, 160, c.tilt)), "--view="+c.view), "side", c.want)
	}
}

func TestFeaturesDoNotTellSizeOrMargins(t *testing.T) {
	describe := func(width, height int) []float64 {
		picture, err := imagefile.Read(save(t, leftBleed.picture(width, height, 0)))
		if err != nil {
			t.Fatal(err)
		}
		specimen, err := (&training{method: inBrain}).describe(picture)
		if err != nil {
			t.Fatal(err)
		}
		return specimen.Values
	}
	small, large := describe(128, 150), describe(640, 512)
	for i := range small {
		if math.Abs(small[i]-large[i]) > 0.1 {
			t.Errorf("feature %d is %.2f in a small picture, and %.2f in a large one", i, small[i], large[i])
		}
	}
}

// The same head is stored in two orders. The side is the patient's, and the mask is on the file's grid.
func TestASeriesInHounsfieldUnits(t *testing.T) {
	const size, radius, pixelMM, sliceMM = 128, 58, 1.5, 5
	for _, toLeft := range []float64{1, -1} {
		grid := volume.NewGrid(size, size, 4).WithSpacing([3]float64{pixelMM, pixelMM, sliceMM})
		grid.ToWorld.SetColumn(0, grid.ToWorld.Column(0).Times(toLeft))
		grid.IsOriented = true
		series := volume.New(grid, 1)
		for i := range series.Channels[0] {
			x, y, z := grid.Voxel(i)
			head, scale := simulate(0, false), []float64{1, 1, 1, 1e-3}[z]
			if z == 1 {
				head = leftBleed
			}
			series.Channels[0][i] = float32(head.hounsfield(toLeft*(float64(x)-63.5)/radius/scale, (float64(y)-63.5)/radius/scale))
		}
		content, err := imagefile.EncodeImage(imagefile.NIfTI, series)
		if err != nil {
			t.Fatal(err)
		}
		path := write(t, "head.nii.gz", content)
		radiusMM := leftBleed.bleedRadius * radius * pixelMM
		outcome, area := analysistest.Run(t, Analysis, path), math.Pi*radiusMM*radiusMM
		wantFinding(t, outcome, "side", "left")
		analysistest.Near(t, outcome, "slice", 1, 0)
		analysistest.Near(t, outcome, "dense_area_mm2", area, 0.15*area)
		analysistest.Near(t, outcome, "dense_volume_ml", area*sliceMM/1000, 0.15*area*sliceMM/1000)
		mask, err := imagefile.ReadMask(write(t, "mask.nii.gz", outcome.File("mask.nii.gz")))
		if err != nil || !mask.LinesUpWith(grid) || mask.At(64+int(22*toLeft), 52, 1) != 1 {
			t.Errorf("the mask misses the bleed: %v", err)
		}
		if toLeft > 0 {
			analysistest.Refusal(t, Analysis, []string{path, "--slice=3"}, "slice 3", "no bright skull")
			analysistest.Refusal(t, Analysis, []string{path, "--slice=4"}, "0 to 3")
		}
	}
}

func TestThePapersZones(t *testing.T) {
	s := slice{volume.NewGrid(paperSide, paperSide, 1), make([]float32, paperSide*paperSide)}
	// The paper's example: zones 4, 12, 40 and 53, by their white pixels.
	counts := map[int]int{4: 40, 12: 30, 40: 70, 53: 50}
	for zone, count := range counts {
		for k := range count {
			s.samples[s.Index((zone-1)%8*64+k%10, (zone-1)/8*64+k/10, 0)] = 1
		}
	}
	for i, got := range paperZones(s) {
		if want := float64(counts[i+1]) / 70; math.Abs(got-want) > 1e-9 {
			t.Errorf("zone %d is %v, want %v", i+1, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	ramp := image.NewGray(image.Rect(0, 0, 128, 128))
	for i := range ramp.Pix {
		ramp.Pix[i] = uint8(i % 128)
	}
	analysistest.Refusal(t, Analysis, []string{save(t, ramp)}, "slice.png", "no bright skull")
	analysistest.Refusal(t, Analysis, []string{save(t, image.NewGray(ramp.Rect))}, "no bright skull")
	analysistest.Refusal(t, Analysis, []string{save(t, leftBleed.picture(100, 100, 0))}, "128 to 4096")
	if _, err := scanOf(&volume.Image{Modality: "MR"}); err == nil {
		t.Error("an MRI passes")
	}
}

func TestARealSeriesIsTakenOnlyOfAHead(t *testing.T) {
	if testing.Short() {
		t.Skip("two real series")
	}
	outcome := analysistest.Run(t, Analysis, realdata.Path(t, "formats/images/dicom-series/ct_tilt_uneven"))
	if slices := outcome.File("slices.csv"); len(slices) == 0 || bytes.Contains(slices, []byte("not searched")) {
		t.Errorf("slices: %s", slices)
	}
	analysistest.Refusal(t, Analysis, []string{realdata.Path(t, "images/abdominal-ct/chaos/ct.nii.gz")}, "no bright skull")
}

// A third of the slices, to keep the test short. The page has the figures of all.
func TestHaemorrhageAgainstNormal(t *testing.T) {
	if testing.Short() {
		t.Skip("68 real slices")
	}
	list := "file,haemorrhage\n"
	for i, path := range realdata.Glob(t, "images/head-ct/images/*.png") {
		if i%3 == 0 || i == 188 {
			list += fmt.Sprintf("%s,%t\n", path, i < 100)
		}
	}
	outcome := analysistest.Run(t, Training, write(t, "slices.csv", []byte(list)), "--repeats=3")
	analysistest.Near(t, outcome, "pictures", 67, 0)
	analysistest.Near(t, outcome, "duplicates", 1, 0)
	analysistest.Near(t, outcome, "accuracy_percent", 88, 10)
}
