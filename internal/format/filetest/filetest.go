// Package filetest holds what the tests of all signal formats share.
package filetest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/edf"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Files maps names to contents.
type Files map[string]string

// Save writes the files to a new folder, and returns the path of one of them.
func (files Files) Save(tb testing.TB, name string) string {
	tb.Helper()
	folder := tb.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			tb.Fatal(err)
		}
	}
	return filepath.Join(folder, name)
}

// Read reads one of the files, and fails the test if it cannot.
func (files Files) Read(tb testing.TB, name string) *signal.Recording {
	tb.Helper()
	return Read(tb, files.Save(tb, name))
}

// Read fails the test unless the file can be read.
func Read(tb testing.TB, path string) *signal.Recording {
	tb.Helper()
	rec, err := signalfile.Read(path, signalfile.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return rec
}

// Want compares a recording with its description, which has a line for each
// channel, "NAME [UNIT] RATE@START: VALUES", and for each event, "START+DURATION LABEL".
func Want(tb testing.TB, rec *signal.Recording, lines ...string) {
	tb.Helper()
	if got, want := Describe(rec), strings.Join(lines, "\n"); got != want {
		tb.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// Describe gives numbers to six digits.
func Describe(rec *signal.Recording) string {
	var lines []string
	for _, c := range rec.Channels {
		values := strings.Trim(fmt.Sprintf("%.6g", c.Values()), "[]")
		lines = append(lines, fmt.Sprintf("%s [%s] %.6g@%.6g: %s", c.Name, c.Unit, c.RateHz, c.StartS, values))
	}
	for _, e := range rec.Events {
		lines = append(lines, fmt.Sprintf("%.6g+%.6g %s", e.TimeS, e.DurationS, e.Label))
	}
	return strings.Join(lines, "\n")
}

// WantWarning fails the test unless a warning has the text.
func WantWarning(tb testing.TB, rec *signal.Recording, text string) {
	tb.Helper()
	if !strings.Contains(strings.Join(rec.Warnings, "\n"), text) {
		tb.Errorf("no warning of %q among %q", text, rec.Warnings)
	}
}

// WantRefusal fails the test unless reading ends in an error that names the
// file and has the text, without taking the memory that a header may promise.
func (files Files) WantRefusal(tb testing.TB, name, text string) {
	tb.Helper()
	const mostBytes = 32 << 20
	path := files.Save(tb, name)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := signalfile.Read(path, signalfile.Options{})
	runtime.ReadMemStats(&after)
	if err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), text) {
		tb.Errorf("got %v, want a refusal with %q", err, text)
	}
	if took := after.TotalAlloc - before.TotalAlloc; took > mostBytes {
		tb.Errorf("the refusal with %q took %d bytes", text, took)
	}
}

// Survive is the body of a fuzz target: whatever is accepted must be sound, and fit to be used and exported.
func (files Files) Survive(tb testing.TB, name string) {
	tb.Helper()
	const mostExported = 100_000
	rec, err := signalfile.Read(files.Save(tb, name), signalfile.Options{})
	if err != nil {
		return
	}
	if fromS, toS := rec.Span(); !(fromS <= toS) {
		tb.Fatalf("it runs from %g s to %g s", fromS, toS)
	}
	samples := 0
	for _, c := range rec.Channels {
		if samples += c.Len(); c.TimesS != nil && len(c.TimesS) != c.Len() || !(c.RateHz >= 0) || math.IsNaN(c.StartS) {
			tb.Fatalf("channel %s has %d samples and %d times, at %g Hz from %g s", c, c.Len(), len(c.TimesS), c.RateHz, c.StartS)
		}
		if s := c.Summary(); s.Missing < c.Len() && !(s.Min <= s.Mean && s.Mean <= s.Max) {
			tb.Fatalf("channel %s has the summary %v", c, s)
		}
		_, _ = c.Regular() // it may refuse, but not panic
	}
	if samples < mostExported {
		_, _ = edf.Write(io.Discard, rec) // the same
		if err := tablesignal.Write(io.Discard, rec); err != nil {
			tb.Fatal(err)
		}
	}
}

// Gzip packs content.
func Gzip(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, content) // a buffer takes all
	_ = w.Close()
	return packed.String()
}
