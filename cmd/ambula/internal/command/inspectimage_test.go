package command_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
)

func TestInspectImage(t *testing.T) {
	path := filepath.Join(t.TempDir(), "scan.nrrd")
	content := "NRRD0005\ndimension: 3\nsizes: 2 1 2\ntype: float\nencoding: text\nspace: LPS\nspace directions: (0.5,0,0) (0,1,0) (0,0,3)\n\n-1000 nan 40 0"
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	type summary struct {
		Size           [3]int
		SpacingMM      [3]float64 `json:"spacing_mm"`
		Min, Max, Mean float64
		Missing        int
	}
	var got summary
	printed, _ := runExpecting(t, cli.Done, "inspect", path, "--json")
	if err := json.Unmarshal([]byte(printed), &got); err != nil || got != (summary{[3]int{2, 1, 2}, [3]float64{0.5, 1, 3}, -1000, 40, -320, 1}) {
		t.Error(printed, err)
	}
	out := t.TempDir()
	printed, _ = runExpecting(t, cli.Done, "inspect", path, "--point", "0,0,1", "--out", out)
	if !strings.Contains(printed, "at 0,0,1  40") || !strings.Contains(printed, "x to the left") || strings.Count(contentOf(t, out, "plot.svg"), "<image") != 3 {
		t.Error(printed)
	}
	runExpecting(t, cli.WrongCall, "inspect", path, "--point", "0,1,0")
}

func TestInspectSavesASeries(t *testing.T) {
	folder, out := t.TempDir(), t.TempDir()
	for _, name := range []string{"big.dcm", "rle.dcm"} {
		if err := os.WriteFile(filepath.Join(folder, name), rastertest.File(t, name), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if _, warnings := runExpecting(t, cli.Done, "inspect", folder); !strings.Contains(warnings, "2 series") {
		t.Error(warnings)
	}
	runExpecting(t, cli.Done, "inspect", folder, "--series", "2", "--out", out)
	m, err := imagefile.Read(filepath.Join(out, "image.nii.gz"))
	if err != nil || len(m.Channels) != 3 || !imagefile.Is(filepath.Join(out, "slice.png")) {
		t.Fatal(m, err)
	}
	rastertest.Check(t, m.Channels, 16, 0)
}
