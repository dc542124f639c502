package organ_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/image/organ"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/phantom"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func saved(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "scan.nii.gz")
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

func savedImage(t *testing.T, m *volume.Image) string {
	content, err := imagefile.EncodeImage(imagefile.NIfTI, m)
	must(t, err)
	return saved(t, content)
}

func dice(t *testing.T, o *analysis.Outcome, want *volume.Mask) float64 {
	got, err := imagefile.ReadMask(saved(t, o.File("mask.nii.gz")))
	must(t, err)
	if !got.LinesUpWith(want.Grid) {
		t.Fatal("the mask is not on the scan's grid")
	}
	return 2 * float64(morph.Count(morph.And(got, want))) / float64(morph.Count(got)+morph.Count(want))
}

func TestExample(t *testing.T) {
	o := analysistest.Contract(t, organ.Analysis)
	analysistest.Near(t, o, "volume_ml", phantom.Spleen.VolumeML(), 12)
	analysistest.Near(t, o, "length_mm", 80, 4)
	if d := dice(t, o, phantom.Spleen.Mask(phantom.Grid())); d < 0.95 || len(o.Summary.Warnings) > 0 || len(o.File("surface.stl")) < 10_000 {
		t.Errorf("Dice %.3f, warnings %q", d, o.Summary.Warnings)
	}
}

func TestPaper(t *testing.T) {
	o := analysistest.Run(t, organ.Analysis, savedImage(t, phantom.Venous(phantom.Grid())), "--point=30,29,36", "--method=paper")
	if d := dice(t, o, phantom.Liver.Mask(phantom.Grid())); d < 0.9 {
		t.Errorf("Dice %.3f", d)
	}
}

func TestRefusals(t *testing.T) {
	empty := savedImage(t, volume.New(volume.NewGrid(8, 8, 8), 1))
	for want, args := range map[string][]string{
		"to 7,7,7":       {empty, "--point=8,1,1"},
		"give X,Y,Z":     {empty, "--point=1,1"},
		"no even tissue": {empty, "--point=1,1,1"},
		"click well":     {empty, "--point=1,1,1", "--method=paper"},
		"--exclude":      {empty, "--point=1,1,1", "--exclude=here"},
		"one point only": {empty, "--point=1,1,1", "--include=2,2,2", "--method=paper"},
		"no volume":      {savedImage(t, volume.New(volume.NewGrid(8, 8, 1), 1)), "--point=1,1,0"},
		"check the unit": {savedImage(t, volume.New(volume.NewGrid(8, 8, 8).WithSpacing([3]float64{900, 900, 900}), 1)), "--point=1,1,1"},
	} {
		analysistest.Refusal(t, organ.Analysis, args, want)
	}
}

// TestPatients uses patients whom the method was not tuned on.
func TestPatients(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for _, c := range []struct {
		scan, labels string
		label        uint8
		want         float64
	}{
		{"spleen-mri-chaos/case08_t2spir", "spleen-mri-chaos/case08_labels", 4, 0.9},
		{"abdominal-ct/chaos/ct", "abdominal-ct/chaos/ct_liver", 1, 0.93},
	} {
		labels, err := imagefile.ReadMask(realdata.Path(t, "images", c.labels+".nii.gz"))
		must(t, err)
		want := morph.Where(labels.Grid, func(i int) bool { return labels.Labels[i] == c.label })
		o := analysistest.Run(t, organ.Analysis, realdata.Path(t, "images", c.scan+".nii.gz"), "--point="+click(want))
		if d := dice(t, o, want); d < c.want {
			t.Errorf("%s: Dice %.3f, want %v", c.scan, d, c.want)
		}
	}
}

// click is well inside, but not dead centre.
func click(m *volume.Mask) string {
	box := morph.Bounds(m).Padded(m.Grid, 0)
	part := box.Crop(m)
	depths := morph.Depth(part)
	least, random := 0.7*slices.Max(depths), rand.New(rand.NewPCG(1, 1))
	for {
		if i := random.IntN(len(depths)); depths[i] >= least {
			x, y, z := part.Voxel(i)
			return fmt.Sprintf("%d,%d,%d", box.Low[0]+x, box.Low[1]+y, box.Low[2]+z)
		}
	}
}
