package input_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/input"
)

func TestCompanionInAnyCaseOrGzipped(t *testing.T) {
	header := filetest.Files{"a.hea": "", "A.DAT": "", "b.dat.gz": ""}.Save(t, "a.hea")
	for name, want := range map[string]string{"a.dat": "A.DAT", "./b.dat": "b.dat.gz"} {
		if path, err := input.Companion(header, name); err != nil || !strings.EqualFold(path, filepath.Join(filepath.Dir(header), want)) {
			t.Errorf("%s: got %s, %v", name, path, err)
		}
	}
	if _, err := input.Companion(header, "c.dat"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestCompanionStaysInItsFolder(t *testing.T) {
	outside := filetest.Files{"b.hea": "", "other.dat": ""}.Save(t, "other.dat")
	header := filetest.Files{"a.hea": "", "a.dat": ""}.Save(t, "a.hea")
	beside := func(name string) string { return filepath.Join(filepath.Dir(header), name) }
	relative, err := filepath.Rel(beside(""), outside)
	if err != nil {
		t.Fatal(err)
	}
	for link, target := range map[string]string{"out.dat": outside, "in.dat": "a.dat", "b.hea": filepath.Join(filepath.Dir(outside), "b.hea")} {
		if err := os.Symlink(target, beside(link)); err != nil {
			t.Skip("links cannot be made here:", err)
		}
	}
	for _, name := range []string{outside, relative, `..\other.dat`, "..", "C:other.dat", "out.dat"} {
		if path, err := input.Companion(header, name); err == nil || errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: got %s, %v", name, path, err)
		}
	}
	for header, name := range map[string]string{"a.hea": "in.dat", "b.hea": "out.dat"} {
		if _, err := input.Companion(beside(header), name); err != nil {
			t.Errorf("%s, from %s: %v", name, header, err)
		}
	}
}

func TestFileOverTheLimitIsNotOpened(t *testing.T) {
	path := filetest.Files{"a.csv": "a\n"}.Save(t, "a.csv")
	if err := os.Truncate(path, input.MaxBytes+1); err != nil {
		t.Skip("a sparse file cannot be made here:", err)
	}
	if _, err := input.Open(path); !errors.Is(err, input.ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestGzip(t *testing.T) {
	packed := filetest.Gzip(strings.Repeat("0123456789", 200_000))
	path := filetest.Files{"a": packed}.Save(t, "a")
	if content, err := input.ReadSmall(path, 2<<20); len(content) != 2_000_000 || err != nil {
		t.Errorf("got %d bytes, %v", len(content), err)
	}
	if _, err := input.ReadSmall(path, 1<<20); err == nil || !strings.Contains(err.Error(), "larger than the 1 MiB") {
		t.Errorf("got %v", err)
	}
	if _, err := input.ReadSmall(filetest.Files{"a": packed[:len(packed)-20]}.Save(t, "a"), 2<<20); err == nil || !strings.Contains(err.Error(), "cut short") {
		t.Errorf("got %v", err)
	}
}
