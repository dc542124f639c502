// Package analysistest runs analyses in tests, and holds the contract that each passes.
//
// With AMBULA_TEST_OUT set, every outcome is also written under that folder, to be
// looked at. With AMBULA_TEST_UPDATE set, reference pages are brought up to date.
package analysistest

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

// Request words a request as a command line would: "walk.csv", "--side=left", "--model=m".
func Request(d *analysis.Descriptor, args ...string) analysis.Request {
	request := analysis.Request{Seed: analysis.DefaultSeed}
args:
	for _, arg := range args {
		flag, isFlag := strings.CutPrefix(arg, "--")
		if !isFlag {
			request.Files = append(request.Files, analysis.File{Input: d.Inputs[0].Name, Path: arg})
			continue
		}
		name, value, hasValue := strings.Cut(flag, "=")
		for _, in := range d.Inputs {
			if in.Name == name {
				request.Files = append(request.Files, analysis.File{Input: name, Path: value})
				continue args
			}
		}
		if !hasValue {
			value = "true"
		}
		request.Settings = append(request.Settings, analysis.Setting{Name: name, Value: value})
	}
	return request
}

// Run runs an analysis that must succeed. See Request for its arguments.
func Run(tb testing.TB, d *analysis.Descriptor, args ...string) *analysis.Outcome {
	tb.Helper()
	return run(tb, d, Request(d, args...))
}

// Refusal runs an analysis that must fail with an error that has each of the words.
func Refusal(tb testing.TB, d *analysis.Descriptor, args []string, words ...string) {
	tb.Helper()
	_, err := d.Run(tb.Context(), Request(d, args...))
	if err == nil {
		tb.Fatalf("%s %v succeeded", d.Command(), args)
	}
	failOnPanic(tb, err)
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			tb.Errorf("the error lacks %q: %v", word, err)
		}
	}
}

// Near checks that a metric is there, and within a distance of what is wanted.
func Near(tb testing.TB, o *analysis.Outcome, metric string, want, within float64) {
	tb.Helper()
	if got, has := o.Summary.Metrics[metric]; !has {
		tb.Errorf("there is no %s; warnings: %q", metric, o.Summary.Warnings)
	} else if !(math.Abs(got-want) <= within) {
		tb.Errorf("%s = %v, want %v ± %v", metric, got, want, within)
	}
}

func run(tb testing.TB, d *analysis.Descriptor, request analysis.Request) *analysis.Outcome {
	tb.Helper()
	outcome, err := d.Run(tb.Context(), request)
	if err != nil {
		failOnPanic(tb, err)
		tb.Fatal(err)
	}
	if root := os.Getenv("AMBULA_TEST_OUT"); root != "" {
		dir := filepath.Join(root, analysis.Key(d.Command()), analysis.Key(request.Files[0].Name()))
		must(tb, os.MkdirAll(dir, 0o700))
		for _, f := range outcome.Files {
			must(tb, os.WriteFile(filepath.Join(dir, f.Name), f.Content, 0o600))
		}
	}
	return outcome
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
