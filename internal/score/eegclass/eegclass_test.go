package eegclass

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func TestContract(t *testing.T) {
	analysistest.Near(t, analysistest.Contract(t, Analysis), "music_windows_percent", 100*12.0/22, 5)
	trained := analysistest.Contract(t, Training)
	analysistest.Near(t, trained, "balanced_accuracy_percent", 100, 3)
	analysistest.Near(t, trained, "chance_p", 1.0/64, 1e-9)
}

func TestTwoRealPeopleProveNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	list, path := []byte("person,class,file\n"), filepath.Join(t.TempDir(), "index.csv")
	for i, file := range realdata.Glob(t, "signals/eeg/*.edf.gz") {
		list = fmt.Appendf(list, "%d,%s,%s\n", i/2, []string{"rest", "arithmetic"}[i%2], file)
	}
	if err := os.WriteFile(path, list, 0o600); err != nil {
		t.Fatal(err)
	}
	s := analysistest.Run(t, Training, path).Summary
	if t.Log(s.Metrics); s.Metrics["chance_p"] < significance || s.Metrics["windows"] < 200 || s.Findings[0].Text != "whole people held out, in 2 folds" {
		t.Errorf("got %v", s.Findings)
	}
}

func TestThePapersMethodWithBlocksHeldOut(t *testing.T) {
	request, err := Training.WriteExample(t.Context(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	path := request.Files[0].Path
	o := analysistest.Run(t, Training, path, "--method=paper", "--classifier=network", "--features=2", "--hold-out=block")
	analysistest.Near(t, o, "balanced_accuracy_percent", 100, 5)
	analysistest.Near(t, o, "windows", examplePeople*(5+12), 0) // the first 10 s of a file are its reference
	if err := os.WriteFile(path, []byte("person,class,file,from_s\na,speech,simulated-1.csv,0\nb,music,simulated-1.csv,20\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	analysistest.Refusal(t, Training, []string{path}, "simulated-index.csv", "overlaps")
}
