package abdomen_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/image/abdomen"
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

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
}

func TestExample(t *testing.T) {
	skipIfShort(t)
	o := analysistest.Contract(t, abdomen.Analysis)
	for name, part := range map[string]phantom.Part{"liver": phantom.Liver, "spleen": phantom.Spleen, "right_kidney": phantom.RightKidney, "left_kidney": phantom.LeftKidney} {
		analysistest.Near(t, o, name+"_ml", part.VolumeML(), 0.15*part.VolumeML())
	}
	analysistest.Near(t, o, "shift_mm", 10, 0.5)
	analysistest.Near(t, o, "stones", 1, 0)
	analysistest.Near(t, o, "longest_stone_mm", 12, 4)
	analysistest.Near(t, o, "bones_ml", 200, 30)
	if !strings.Contains(string(o.File("stones.csv")), "left kidney") || o.File("bones.stl") == nil || len(o.Summary.Warnings) > 0 {
		t.Errorf("stones %s, files %q, warnings %q", o.File("stones.csv"), o.Summary.Files, o.Summary.Warnings)
	}
}

func TestPaperWithOnePhaseAndAWrongPoint(t *testing.T) {
	o := analysistest.Run(t, abdomen.Analysis, savedImage(t, phantom.Venous(phantom.Grid())), "--method=paper", "--spleen=30,29,34")
	analysistest.Near(t, o, "liver_ml", phantom.Liver.VolumeML(), 80)
	analysistest.Near(t, o, "stones", 1, 0)
	warnings := strings.Join(o.Summary.Warnings, "\n")
	if !strings.Contains(warnings, "--native") || !strings.Contains(warnings, "--spleen") {
		t.Errorf("warnings: %s", warnings)
	}
}

func TestRefusals(t *testing.T) {
	air := func(spacingMM float64) string {
		m := volume.New(volume.NewGrid(40, 40, 40).WithSpacing([3]float64{spacingMM, spacingMM, spacingMM}), 1)
		for i := range m.Channels[0] {
			m.Channels[0][i] = -1000
		}
		return savedImage(t, m)
	}
	for want, args := range map[string][]string{
		"not a CT":             {savedImage(t, volume.New(volume.NewGrid(8, 8, 8), 1))},
		"no organ":             {air(1)},
		"crop it":              {air(19)},
		"--liver is not":       {air(1), "--liver=40,0,0"},
		"too little in common": {air(1), "--native=" + air(1)},
	} {
		analysistest.Refusal(t, abdomen.Analysis, args, want)
	}
}

// The reference is the TotalSegmentator model's.
func TestPatient(t *testing.T) {
	skipIfShort(t)
	o := analysistest.Run(t, abdomen.Analysis, realdata.Path(t, "images/abdominal-ct/totalseg/ct_3mm.nii.gz"))
	got, err := imagefile.ReadMask(saved(t, o.File("mask.nii.gz")))
	must(t, err)
	reference, err := imagefile.ReadMask(realdata.Path(t, "images/abdominal-ct/totalseg/ct_3mm_labels.nii.gz"))
	must(t, err)
	for k, theirs := range []uint8{5, 1, 2, 3} {
		a := morph.Where(got.Grid, func(i int) bool { return int(got.Labels[i]) == k+1 })
		b := morph.Where(got.Grid, func(i int) bool { return reference.Labels[i] == theirs })
		dice := 2 * float64(morph.Count(morph.And(a, b))) / float64(morph.Count(a)+morph.Count(b))
		t.Logf("label %d: Dice %.3f", k+1, dice)
		if dice < 0.85 {
			t.Errorf("label %d: Dice %.3f", k+1, dice)
		}
	}
	if table := string(o.File("stones.csv")); !strings.Contains(table, ",1288,") || !strings.Contains(table, ",704,") {
		t.Errorf("the two brightest spots are not among %s", table)
	}
}
