package virtualgait

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
)

func TestContract(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	outcome := analysistest.Contract(t, Analysis)
	analysistest.Near(t, outcome, "records", 10, 0)
	analysistest.Near(t, outcome, "steady_strides_percent", 100, 6)
	path := filepath.Join(t.TempDir(), "virtual.csv")
	if err := os.WriteFile(path, outcome.File("virtual-010.csv"), 0o600); err != nil {
		t.Fatal(err)
	}
	w, err := footforce.ReadFile(path, signalfile.Options{})
	if seconds := w.Mean.Seconds; err != nil || !w.IsVirtual || seconds[footforce.LeftSupport] > 0.85*seconds[footforce.RightSupport] {
		t.Errorf("the record does not read back as a virtual left hemiparesis: %v, %v", seconds, err)
	}
}

func TestRealWalks(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	dir := realdata.Path(t, "signals/gaitpdb/totals")
	walk := func(name string) string { return filepath.Join(dir, name+"_01.csv.gz") }
	controls := []string{"--control=" + walk("GaCo01"), "--control=" + walk("JuCo02"), "--control=" + walk("SiCo03")}
	aligned := analysistest.Run(t, Analysis, append(controls, walk("GaPt06"))...)
	analysistest.Near(t, aligned, "records", 6, 0)
	analysistest.Near(t, aligned, "steady_strides_percent", 100, 5)
	analysistest.Near(t, analysistest.Run(t, Analysis, append(controls, walk("JuPt13"), "--method=paper", "--records=4")...), "records", 4, 0)
	analysistest.Refusal(t, Analysis, []string{walk("GaPt06"), controls[0]}, "--control")
	analysistest.Refusal(t, Analysis, append(controls, walk("GaCo01")), "same walk")
}
