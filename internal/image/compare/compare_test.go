package compare_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/image/compare"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/phantom"
)

func saved(t *testing.T, m *volume.Mask) string {
	path := filepath.Join(t.TempDir(), "mask"+imagefile.Extension(m.Grid))
	content, err := imagefile.EncodeMask(path, m)
	if err == nil {
		err = os.WriteFile(path, content, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func drawn(t *testing.T, rows ...string) string {
	m := volume.NewMask(volume.NewGrid(len(rows[0]), len(rows), 1))
	for i, c := range []byte(strings.Join(rows, "")) {
		m.Labels[i] = c - '0'
	}
	return saved(t, m)
}

func TestExample(t *testing.T) {
	o := analysistest.Contract(t, compare.Analysis)
	// Two balls a quarter of their radius apart.
	analysistest.Near(t, o, "dice", 1-0.75*0.25+0.25*0.25*0.25/16, 0.01)
	analysistest.Near(t, o, "hausdorff_mm", 6, 1e-4)
}

func TestStrayPixel(t *testing.T) {
	a, b := drawn(t, "1111000", "0000000", "0000000", "0000000", "0000001"), drawn(t, "1111000", "0000000", "0000000", "0000000", "0000000")
	o := analysistest.Run(t, compare.Analysis, a, b, "--percentile=75")
	for name, want := range map[string]float64{"dice": 8.0 / 9, "jaccard": 0.8, "sensitivity": 1, "precision": 0.8, "hausdorff_px": 5, "partial_hausdorff_px": 0, "mean_distance_px": 5.0 / 9} {
		analysistest.Near(t, o, name, want, 1e-6)
	}
}

func TestLabelsAndEmptyMasks(t *testing.T) {
	a, b, empty := drawn(t, "1120", "0000"), drawn(t, "1220", "0000"), drawn(t, "0000", "0000")
	if table := string(analysistest.Run(t, compare.Analysis, a, b).File("labels.csv")); !strings.Contains(table, "2,1,2,0.666") {
		t.Errorf("labels.csv: %s", table)
	}
	analysistest.Near(t, analysistest.Run(t, compare.Analysis, a, b, "--label=1", "--reference-label=2"), "dice", 0.5, 0)
	o := analysistest.Run(t, compare.Analysis, empty, b)
	analysistest.Near(t, o, "dice", 0, 0)
	if _, has := o.Summary.Metrics["hausdorff_px"]; has {
		t.Error("a distance to nothing")
	}
	analysistest.Refusal(t, compare.Analysis, []string{empty, empty}, "both are empty")
	analysistest.Refusal(t, compare.Analysis, []string{a}, "two masks")
	analysistest.Refusal(t, compare.Analysis, []string{a, drawn(t, "10", "00")}, "4×2", "2×2")
}

func TestAnotherOrderOfSlices(t *testing.T) {
	grid := phantom.Grid()
	grid.ToWorld[2][2], grid.ToWorld[2][3] = -4, 98
	flipped, reference := phantom.Spleen.Mask(grid), phantom.Spleen.Mask(phantom.Grid())
	if slices.Equal(flipped.Labels, reference.Labels) {
		t.Fatal("the order is the same")
	}
	analysistest.Near(t, analysistest.Run(t, compare.Analysis, saved(t, flipped), saved(t, reference)), "dice", 1, 0)
	flipped.ToWorld[2][3] += 500
	analysistest.Refusal(t, compare.Analysis, []string{saved(t, flipped), saved(t, reference)}, "does not fit")
}

// The values are from SciPy's binary_erosion and distance_transform_edt.
func TestAgreesWithSciPy(t *testing.T) {
	path := realdata.Path(t, "images/abdominal-ct/totalseg/ct_3mm_labels.nii.gz")
	o := analysistest.Run(t, compare.Analysis, path, path, "--label=1", "--reference-label=3")
	for name, want := range map[string]float64{"hausdorff_mm": 67.1491, "partial_hausdorff_mm": 59.7821, "mean_distance_mm": 30.9076, "volume_ml": 261.036} {
		analysistest.Near(t, o, name, want, 1e-3)
	}
}
