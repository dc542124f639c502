package gaitclass

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
)

func write(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func text(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var content strings.Builder
	if err := write(&content); err != nil {
		t.Fatal(err)
	}
	return content.String()
}

func TestContract(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	if got := analysistest.Contract(t, Analysis).Summary.Findings[0].Text; got != "left hemiparesis" {
		t.Errorf("the example is taken for %s", got)
	}
}

func TestTrainingContract(t *testing.T) {
	trained := analysistest.Contract(t, Training)
	analysistest.Near(t, trained, "balanced_accuracy_percent", 100, 0)
	analysistest.Near(t, trained, "auc", 1, 1e-9)
	analysistest.Near(t, trained, "virtual_records", 3*examplePeople, 0)

	dir, model := t.TempDir(), trained.File(analysis.ModelFile)
	slow := footforce.Walker{StrideS: 4, WeightN: 700, Swing: [2]float64{0.2, 0.2}}
	walk := write(t, dir, "slow.csv", text(t, slow.Walk(20, new(analysis.Job).Random(0)).WriteNewtons))
	warnings := analysistest.Run(t, Analysis, walk, "--model="+write(t, dir, "whole.model", string(model))).Summary.Warnings
	if all := strings.Join(warnings, "\n"); !strings.Contains(all, "no such walk") || !strings.Contains(all, "simulated") {
		t.Errorf("warnings: %s", all)
	}
	damaged := bytes.Replace(model, []byte(`"classes":3`), []byte(`"classes":4`), 1)
	analysistest.Refusal(t, Analysis, []string{walk, "--model=" + write(t, dir, "bad.model", string(damaged))}, "bad.model", "damaged")
}

func TestNothingOfThoseHeldOutReachesTheModel(t *testing.T) {
	c := &cohort{classes: exampleClasses}
	for person := range 12 {
		r, err := footforce.Cut(simulate(person, person%3))
		if err != nil {
			t.Fatal(err)
		}
		c.records, c.features = append(c.records, &r), append(c.features, r.Describe())
		c.labels, c.people = append(c.labels, person%3), append(c.people, fmt.Sprint(person))
	}
	settings, train := Training.New().(*training), c.everyone()[3:]
	want, virtual, err := settings.fit(t.Context(), c, train, 2, 1)
	if err != nil || virtual != 2*len(train) {
		t.Fatal(virtual, err)
	}
	clear(c.records[:3])
	clear(c.features[:3])
	if got, _, err := settings.fit(t.Context(), c, train, 2, 1); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the model changes with the people held out: %v", err)
	}
}

func TestIndexes(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	dir, list := t.TempDir(), "Patient;Diagnosis;File;Clinic\n"
	for person := range 12 {
		write(t, dir, fmt.Sprint(person, ".csv"), text(t, simulate(person, person%2).WriteNewtons))
		if person < 10 {
			list += fmt.Sprintf("p%d;%s;%[1]d.csv;%[3]d\n", person, []string{"Healthy", "stroke", "healthy", "STROKE"}[person%4], person%3)
		}
	}
	write(t, dir, "virtual.csv", text(t, simulate(99, 1).WriteVirtual))
	write(t, dir, "standing.csv", "time_s,left,right\n0,1,1\n0.01,1,1\n0.02,1,1\n")
	args := func(extra string, flags ...string) []string {
		return append(flags, write(t, dir, "index.csv", list+extra), "--virtual=1")
	}

	outcome := analysistest.Run(t, Training, args("P0;healthy;10.csv;0\np50;stroke;standing.csv;0\np51;stroke;1.csv;0\n", "--control=healthy", "--classifier=svm")...)
	analysistest.Near(t, outcome, "people", 10, 0)
	analysistest.Near(t, outcome, "walks", 11, 0)
	rows := strings.Split(string(outcome.File("walks.csv")), "\n")
	if first, again := strings.Split(rows[1], ","), strings.Split(rows[11], ","); first[2] != again[2] {
		t.Errorf("one person is in two folds: %v, %v", first[:3], again[:3])
	}
	if !slices.ContainsFunc(outcome.Summary.Warnings, func(w string) bool { return strings.Contains(w, "standing.csv") }) {
		t.Errorf("warnings: %q", outcome.Summary.Warnings)
	}
	analysistest.Near(t, analysistest.Run(t, Training, args("", "--control=healthy", "--hold-out=Clinic")...), "balanced_accuracy_percent", 100, 0)

	analysistest.Refusal(t, Training, args(""), "--control")
	analysistest.Refusal(t, Training, args("p50;stroke;virtual.csv;0\n"), "line 12", "virtual record")
	analysistest.Refusal(t, Training, args("p50;strok;11.csv;0\n"), "strok", "spelling")
	analysistest.Refusal(t, Training, args("p1;stroke;11.csv;2\n", "--control=healthy", "--hold-out=clinic"), "both sides")
}

// One of the three studies, to keep the test short. The page has the figures of all.
func TestParkinsonAgainstControl(t *testing.T) {
	if testing.Short() {
		t.Skip("54 real walks")
	}
	list := "person,class,file\n"
	for _, path := range realdata.Glob(t, "signals/gaitpdb/totals/Ju*.csv.gz") {
		name := filepath.Base(path)
		list += fmt.Sprintf("%s,%s,%s\n", name[:6], map[string]string{"Co": "control", "Pt": "Parkinson"}[name[2:4]], path)
	}
	outcome := analysistest.Run(t, Training, write(t, t.TempDir(), "gaitpdb.csv", list), "--virtual=2", "--folds=3")
	// JuCo26 and JuPt01 are one recording under both classes.
	analysistest.Near(t, outcome, "people", 52, 0)
	analysistest.Near(t, outcome, "auc", 0.82, 0.15)
	analysistest.Near(t, outcome, "real_only_auc", 0.82, 0.15)
}
