package analysis_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/model"
)

var size = analysis.Metric{Name: "size_mm", Label: "Size", Unit: "mm"}

type runner struct {
	gain  float64
	count int
	mode  string
	point []int
	tags  []string
	isOn  bool
	run   func(*analysis.Job, *analysis.Result) error
}

func (r *runner) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Number("gain", &r.gain, 0, 10, "dB", ""), analysis.Integer("count", &r.count, 1, 5, "", ""), analysis.Choice("mode", &r.mode, "", "fast", "paper"),
		analysis.Point("point", &r.point, ""), analysis.List("tag", &r.tags, ""), analysis.Switch("on", &r.isOn, ""),
	}
}

func (r *runner) Run(_ context.Context, job *analysis.Job, result *analysis.Result) error {
	return r.run(job, result)
}

func describe(run func(*analysis.Job, *analysis.Result) error) *analysis.Descriptor {
	return &analysis.Descriptor{
		Family: analysis.Score, Name: "trial", Title: "Trial", Version: 3, Metrics: []analysis.Metric{size},
		Inputs: []analysis.Input{{Name: "table", Kind: analysis.TableInput}},
		New:    func() analysis.Runner { return &runner{gain: 2, mode: "fast", run: run} },
	}
}

func input(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "a.csv")
	if err := os.WriteFile(path, []byte("abc"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAResultRecordsHowToMakeItAgain(t *testing.T) {
	d := describe(func(job *analysis.Job, result *analysis.Result) error {
		result.Warnf("%s: a flaw", job.File("table").Path)
		result.Add(size, 0.1+0.2)
		result.Add(size.Of("Left Arm"), 1)
		result.Add(size.Of("left-arm"), 2)
		result.Add(size.Of("right"), math.NaN())
		return nil
	})
	s := analysistest.Run(t, d, input(t), "--mode=PAPER", "--point=1, 2", "--tag=x", "--tag=y").Summary
	wantSettings := []analysis.Setting{{"gain", "2"}, {"mode", "paper"}, {"point", "1,2"}, {"tag", "x"}, {"tag", "y"}, {"on", "false"}}
	wantInput := analysis.InputRecord{Input: "table", Name: "a.csv", Files: 1, SHA256: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"}
	if !slices.Equal(s.Parameters, wantSettings) || s.Inputs[0] != wantInput || s.Version != 3 || s.Seed != 1 {
		t.Errorf("%+v", s.Origin)
	}
	if len(s.Metrics) != 3 || s.Metrics["size_mm"] != 0.3 || s.Metrics["left_arm_size_mm_2"] != 2 {
		t.Errorf("%v", s.Metrics)
	}
	if len(s.Warnings) != 2 || s.Warnings[0] != "a.csv: a flaw" || !strings.HasPrefix(s.Warnings[1], "no right_size_mm") {
		t.Errorf("%q", s.Warnings)
	}
}

func TestWrongCalls(t *testing.T) {
	d, path := describe(nil), input(t)
	for flag, want := range map[string]string{
		"--gain=11": "0 to 10 dB", "--gain=NaN": "0 to 10 dB", "--count=1.5": "whole number", "--mode=slow": "fast, paper",
		"--point=1": "X,Y", "--point=1,-2": "X,Y", "--on=maybe": "true or false", "--gian=1": "there are gain,", path: "takes one file",
		"--tag=" + strings.Repeat("x", 5000): "at most",
	} {
		analysistest.Refusal(t, d, []string{path, flag}, want)
	}
	analysistest.Refusal(t, d, nil, "FILE is missing")
	d.Inputs = append(d.Inputs, analysis.Input{Name: "model", Kind: analysis.ModelInput})
	analysistest.Refusal(t, d, []string{path}, "ambula train trial INDEX.csv")
}

func TestAPanicIsAnError(t *testing.T) {
	for _, run := range []func(*analysis.Job, *analysis.Result) error{
		func(*analysis.Job, *analysis.Result) error { panic("boom") },
		func(_ *analysis.Job, r *analysis.Result) error {
			r.Add(analysis.Metric{Name: "unlisted"}, 1)
			return nil
		},
	} {
		d := describe(run)
		_, err := d.Run(t.Context(), analysistest.Request(d, input(t)))
		if _, isPanic := errors.AsType[*analysis.Panic](err); !isPanic {
			t.Errorf("got %v", err)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const text = `=1+1<script>alert(1)</script>`
	outcome := analysistest.Run(t, describe(func(_ *analysis.Job, result *analysis.Result) error {
		result.Table("rows", text, analysis.Column{Name: text, Label: text}).Row(analysis.Words(text))
		result.Add(size.Of(text), -1)
		result.Find("class", text, text)
		result.Warn(text)
		return nil
	}), input(t))
	if strings.Contains(string(outcome.File(analysis.ReportFile)), "<script") {
		t.Error("the report has a script")
	}
	if got, want := string(outcome.File("rows.csv")), "'"+text+"\n'"+text+"\n"; got != want {
		t.Errorf("%q, want %q", got, want)
	}
}

func TestATrainingResumesOnlyTheSameRequest(t *testing.T) {
	var resumed string
	failure := errors.New("interrupted")
	d := describe(func(job *analysis.Job, result *analysis.Result) error {
		state, err := job.Resume()
		resumed = string(state)
		result.Add(size, 7)
		result.Model([]byte("weights"), "by person")
		return errors.Join(err, job.Keep([]byte("epoch 3")), failure)
	})
	path, dir := input(t), t.TempDir()
	run := func(args ...string) *analysis.Outcome {
		request := analysistest.Request(d, append(args, path)...)
		request.CheckpointDir = dir
		outcome, _ := d.Run(t.Context(), request)
		return outcome
	}
	run()
	failure = nil
	if run("--gain=3"); resumed != "" {
		t.Errorf("another request resumed from %q", resumed)
	}
	m, err := model.Parse(run().File(analysis.ModelFile))
	if left, _ := os.ReadDir(dir); resumed != "epoch 3" || len(left) != 0 {
		t.Errorf("resumed from %q, and left %v", resumed, left)
	}
	if err != nil || string(m.Weights) != "weights" || m.Split != "by person" || m.Metrics["size_mm"] != 7 || m.Data[0].Name != "a.csv" {
		t.Errorf("%+v, %v", m, err)
	}
}

func TestShow(t *testing.T) {
	for value, want := range map[float64]string{0: "0", 12: "12", 1.23456: "1.235", -0.012345678: "-0.01235", 12345.6: "12346", 3e-7: "3.00e-07", math.Inf(1): "–"} {
		if got := analysis.Show(value); got != want {
			t.Errorf("%v: %q, want %q", value, got, want)
		}
	}
}
