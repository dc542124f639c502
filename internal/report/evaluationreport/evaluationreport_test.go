package evaluationreport_test

import (
	"encoding/json"
	"io"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/evaluate"
	"github.com/ambula-rehab/ambula/internal/report/evaluationreport"
)

func TestOutputs(t *testing.T) {
	e := evaluationreport.Evaluation{Folder: "walks", People: "all", Warnings: []string{"a <flaw>"}}
	tally := evaluate.Tally{Swings: 8, Found: 7, ToeOffs: 4, LeadsMS: []float64{50, 70, 90}}
	tally.False[gait.HeelContact], tally.ErrorsMS[gait.HeelContact] = 2, []float64{-30, -10, 20}
	key := evaluate.Key{Set: "<ward>", Reference: evaluate.ByOffline, Method: gait.Adaptive}
	e.Results.Add(key, "=p1", tally)
	e.Results.Add(key, "stood still", evaluate.Tally{})

	for name, c := range map[string]struct {
		write func(io.Writer) error
		want  []string
	}{
		"page": {e.Write, []string{"<svg", "87.50", "25.00", "75.0", "&lt;ward&gt;", "a &lt;flaw&gt;"}},
		"CSV":  {e.WritePeople, []string{"'=p1,8,7,75", "heel_contact,3,2,-10"}},
		"JSON": {func(w io.Writer) error { return json.NewEncoder(w).Encode(e.Summary()) }, []string{
			`"swings":8,"swings_found":7,"found_percent":87.5,"false_contacts_percent":25,"tibialis_before_toe_off_percent":75,"tibialis_lead_ms":70`,
			`{"event":"heel_contact","timed":3,"false":2,"median_error_ms":-10,"median_absolute_error_ms":20}`,
			`{"person":"stood still","swings":0,"swings_found":0,"stray_bursts":0`,
		}},
	} {
		var out strings.Builder
		if err := c.write(&out); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for _, want := range c.want {
			if !strings.Contains(out.String(), want) {
				t.Errorf("the %s lacks %q", name, want)
			}
		}
		if strings.Contains(out.String(), "NaN") {
			t.Errorf("the %s shows NaN", name)
		}
	}
}
