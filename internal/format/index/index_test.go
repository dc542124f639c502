package index

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func write(t testing.TB, content string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"outside.png": "x", "study/scans/a.png": "x", "study/p1/unlisted.png": "x", "study/index.csv": content} {
		path := filepath.Join(dir, name)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	return filepath.Join(dir, "study", "index.csv")
}

func TestAnIndexAsWindowsSavesIt(t *testing.T) {
	path := write(t, "\ufeffPatient;Image;Note\r\np1;scans\\a.png;\r\n\r\np2; scans/a.png ;seen twice\r\n")
	x, err := Read(path, Options{Columns: []string{"person|patient", "image"}, IsConfined: true})
	if err != nil {
		t.Fatal(err)
	}
	want := filepath.Join(filepath.Dir(path), "scans", "a.png")
	if got, err := x.Rows[0].Path("image"); got != want || len(x.Rows) != 2 || x.Rows[1].Text("person") != "p2" {
		t.Errorf("%q, %v, %+v", got, err, x.Rows)
	}
	if got := x.Paths(); !slices.Equal(got, []string{want}) {
		t.Errorf("Paths() = %q", got)
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"person,picture\np1,scans/a.png\n":             "one column named image",
		"person,image\np1,scans/a.png\n,scans/a.png\n": "line 3",
		"person,image\np1,scans/b.png\n":               `line 2: there is no image "scans/b.png"`,
		"person,image\np1,../outside.png\n":            "outside the index's folder",
	} {
		x, err := Read(write(t, content), Options{Columns: []string{"person", "image"}, IsConfined: true})
		if err == nil {
			_, err = x.Rows[0].Path("image")
		}
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "index.csv") {
			t.Errorf("%q: want %q, got %v", content, want, err)
		}
	}
}

func FuzzAConfinedIndexStaysInItsFolder(f *testing.F) {
	f.Add("person,image\np1,scans/../../outside.png\np2,scans/a.png\n")
	f.Fuzz(func(t *testing.T, content string) {
		path := write(t, content)
		if x, err := Read(path, Options{IsConfined: true}); err == nil {
			for _, named := range x.Paths() {
				if !strings.HasPrefix(named, filepath.Dir(path)) {
					t.Fatal(named)
				}
			}
		}
	})
}
