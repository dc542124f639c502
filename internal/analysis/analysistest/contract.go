package analysistest

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

var (
	flagName   = regexp.MustCompile(`^[a-z][a-z0-9]*(-[a-z0-9]+)*$`)
	metricName = regexp.MustCompile(`^[a-z][a-z0-9]*(_[a-z0-9]+)*$`)

	// commandFlags are those that every analysis's command has.
	commandFlags = []string{"out", "json", "seed", "example", "server", "help", "groups", "group", "data", "report", "session", "owner", "detach", "compare"}
)

// Contract checks what every analysis promises, and returns the outcome of its
// example, for the caller to compare with what was simulated.
func Contract(t *testing.T, d *analysis.Descriptor) *analysis.Outcome {
	t.Helper()
	checkDescriptor(t, d)
	checkPage(t, d)
	request, err := d.WriteExample(t.Context(), t.TempDir())
	must(t, err)
	outcome := run(t, d, request)
	if len(outcome.Summary.Metrics) == 0 || !slices.ContainsFunc(outcome.Summary.Files, func(name string) bool { return strings.HasSuffix(name, ".svg") }) {
		t.Errorf("the example gives no metric, or no figure: %+v", outcome.Summary)
	}
	if !testing.Short() {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		for i, f := range run(t, d, request).Files {
			if !bytes.Equal(f.Content, outcome.Files[i].Content) {
				t.Errorf("%s differs on a second run, on one core", f.Name)
			}
		}
	}
	checkBadFiles(t, d, request)
	return outcome
}

func checkDescriptor(t *testing.T, d *analysis.Descriptor) {
	t.Helper()
	if !flagName.MatchString(d.Name) || d.Title == "" || d.Summary == "" || strings.HasSuffix(d.Summary, ".") || d.Version < 1 {
		t.Errorf("the name, title, summary or version is amiss in %+v", d)
	}
	flags := slices.Clone(commandFlags)
	claim := func(name, help string) {
		if !flagName.MatchString(name) || slices.Contains(flags, name) || help == "" {
			t.Errorf("--%s is badly named, taken, or has no help", name)
		}
		flags = append(flags, name)
	}
	for _, in := range d.Inputs {
		claim(in.Name, in.Help)
	}
	for _, p := range d.New().Params() {
		claim(p.Name, p.Help)
	}
	for _, m := range d.Metrics {
		if !metricName.MatchString(m.Name) || m.Label == "" || m.Help == "" {
			t.Errorf("the metric %q is badly named, or has no label or help", m.Name)
		}
	}
}

func checkBadFiles(t *testing.T, d *analysis.Descriptor, good analysis.Request) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range map[string]string{"empty": "", "binary": "\x00\x01\xfe\xff\x00\x80", "prose": "Not what\nit should be.\n", "header": "time_s,value\n", "absent": ""} {
		for i, f := range good.Files {
			bad := good
			bad.Files = slices.Clone(good.Files)
			bad.Files[i].Path = filepath.Join(dir, name+filepath.Ext(f.Path))
			if name != "absent" {
				must(t, os.WriteFile(bad.Files[i].Path, []byte(content), 0o600))
			}
			_, err := d.Run(t.Context(), bad)
			failOnPanic(t, err)
			if err == nil || !strings.Contains(err.Error(), bad.Files[i].Name()) {
				t.Errorf("%s as %s: want an error that names the file, got %v", bad.Files[i].Name(), f.Input, err)
			}
		}
	}
}

func failOnPanic(tb testing.TB, err error) {
	tb.Helper()
	if p, isPanic := errors.AsType[*analysis.Panic](err); isPanic {
		tb.Fatalf("%v\n%s", p, p.Stack)
	}
}
