package catalogue

import (
	"fmt"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
)

func TestTheManualListsEveryAnalysisOnce(t *testing.T) {
	list := "## The analyses\n\n| command | gives |\n|---|---|\n"
	for _, family := range []analysis.Family{analysis.Score, analysis.Image, analysis.Train} {
		for _, d := range Of(family) {
			if found, err := Find(family, d.Name); found != d {
				t.Errorf("%s is listed twice (%v)", d.Command(), err)
			}
			list += fmt.Sprintf("| [`%s`](analyses/%s.md) | %s |\n", d.Command(), d.Name, d.Summary)
		}
	}
	analysistest.Generated(t, "docs/analyses.md", "the catalogue", "", list)
}
