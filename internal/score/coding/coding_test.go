package coding

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
)

func file(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "trials.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestContract(t *testing.T) {
	analysistest.Near(t, analysistest.Contract(t, Analysis), "trials", 40, 0)
}

// The interval and p are those of scipy.stats.binomtest(18, 25, 1/8, "greater"), with method="wilson".
func TestTheRateIsThatOfValidationAlone(t *testing.T) {
	path := file(t, "Phase;True level;Guess\n"+strings.Repeat("Learning;2;5\n", 3)+"Learning;2;2\n"+strings.Repeat("Test;3;3\n", 18)+strings.Repeat("Test;3;4\n", 4)+strings.Repeat("Test;8;1\n", 3))
	o := analysistest.Run(t, Analysis, path)
	for metric, want := range map[string]float64{
		"success_percent": 72, "success_low_percent": 52.4234, "success_high_percent": 85.7161, "chance_percent": 12.5, "within_one_percent": 88, "learning_percent": 25,
	} {
		analysistest.Near(t, o, metric, want, 1e-3)
	}
	analysistest.Near(t, o, "p", 1.1054e-11, 1e-14)
	if table := string(o.File("confusion.csv")); !strings.Contains(table, "validation,3,0,0,18,4,0,0,0,0") {
		t.Error(table)
	}
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--ring=true"), "within_one_percent", 100, 0)
}

func TestBadTablesAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		"level,answer\n1,1\n2,\n3,3\n":      "trial 2: ",
		"level,answer\n1,1\n0,1\n":          "from 1",
		"level,answer\n1,1\n9,1\n":          "--levels",
		"level,felt\n1,1\n":                 "--column answer=",
		"phase,level,answer\nwarm-up,1,1\n": "learning or validation",
	} {
		analysistest.Refusal(t, Analysis, []string{file(t, content)}, "trials.csv", want)
	}
}
