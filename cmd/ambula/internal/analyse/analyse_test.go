package analyse_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/analyse"
	"github.com/ambula-rehab/ambula/cmd/ambula/internal/command"
	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/batch"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/host"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/imaging"
	"github.com/ambula-rehab/ambula/services/scoring"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ambula runs a command line, and wants a status and some words in what it prints.
func ambula(t *testing.T, status int, line string, words ...string) []byte {
	t.Helper()
	var stdout, stderr bytes.Buffer
	root := command.Root()
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	got := cli.Run(t.Context(), root, strings.Fields(line))
	printed := stdout.String() + stderr.String()
	if got != status {
		t.Fatalf("%s: status %d, want %d:\n%s", line, got, status, printed)
	}
	for _, word := range words {
		if !strings.Contains(printed, word) {
			t.Errorf("%s: no %q in:\n%s", line, word, printed)
		}
	}
	return stdout.Bytes()
}

func decode[T any](t *testing.T, text []byte) (object T) {
	t.Helper()
	if err := json.Unmarshal(text, &object); err != nil {
		t.Fatal(err)
	}
	return object
}

func write(t *testing.T, name string, content []byte) {
	if err := os.WriteFile(name, content, 0o600); err != nil {
		t.Fatal(err)
	}
}

// enterStudy moves to a folder with a slow walk, a fast one and a file that is no walk.
func enterStudy(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, cadence := range map[string]float64{"slow.csv": 70, "fast.csv": 100} {
		settings := walker.Hemiparetic()
		settings.Duration, settings.CadenceSPM = 10*time.Second, cadence
		var content bytes.Buffer
		if err := walk.WriteFrames(&content, must(walker.Simulate(settings)).Frames); err != nil {
			t.Fatal(err)
		}
		write(t, name, content.Bytes())
	}
	write(t, "bad.csv", []byte("a,b\n1,2\n"))
}

func startServer(t *testing.T) (flag string, uploads func() int) {
	h := must(host.Start(host.Config{
		DataDir: t.TempDir(), GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, NATSListen: host.AnyLoopbackPort, Log: slog.New(slog.DiscardHandler),
	}, scoring.Config{}.Run, imaging.Config{}.Run))
	t.Cleanup(func() { h.Close() })
	api, conn, err := analyse.Connect(t.Context(), h.GRPCAddr)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return " --server " + h.GRPCAddr, func() int { return len(must(api.ListUploads(t.Context(), &pb.ListUploadsRequest{})).GetUploads()) }
}

func tree(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = string(must(os.ReadFile(filepath.Join(dir, path))))
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%s has no files: %v", dir, err)
	}
	return files
}

// wantSameFiles compares the folders here and there, which must have the file named.
func wantSameFiles(t *testing.T, name string) {
	t.Helper()
	here, there := tree(t, "here"), tree(t, "there")
	if here[name] == "" || len(here) != len(there) {
		t.Errorf("%d files here and %d there; %s has %d bytes", len(here), len(there), name, len(here[name]))
	}
	for path, content := range here {
		for line := range strings.Lines(content) {
			if !strings.Contains(there[path], line) {
				t.Fatalf("the server's %s lacks %.300q", path, line)
			}
		}
		if there[path] != content {
			t.Errorf("the server's %s differs", path)
		}
	}
}

func TestManyFilesGiveOneTableHereAndOnAServer(t *testing.T) {
	enterStudy(t)
	server, uploads := startServer(t)
	const line = "score gait slow.csv bad.csv fast.csv --baseline slow.csv"
	s := decode[batch.Summary](t, ambula(t, cli.Failed, line+" --json --out here", "1 of the 3 files", "bad.csv is left out"))
	if len(s.Runs) != 3 || s.Runs[1].Error == "" || s.Runs[2].Value("cadence_change_spm") < 20 || s.Runs[0].Value("cadence_change_spm") != 0 {
		t.Errorf("got %+v", s.Runs)
	}
	ambula(t, cli.Failed, line+" --out there"+server, "cadence_spm", filepath.Join("there", "files.csv"))
	wantSameFiles(t, "3-fast/report.html")
	if left := uploads(); left > 0 {
		t.Errorf("%d uploads are left on the server", left)
	}
}

func TestADetachedJobIsListedFetchedAndErased(t *testing.T) {
	enterStudy(t)
	server, uploads := startServer(t)
	id := strings.Fields(string(ambula(t, cli.Done, "score gait slow.csv --side right --detach --owner p1"+server)))[0]
	ambula(t, cli.Done, "jobs watch "+id+server, "succeeded")
	ambula(t, cli.Done, "jobs cancel "+id+server, "succeeded")
	ambula(t, cli.Done, "jobs list --owner p1 --json"+server, id)
	ambula(t, cli.Done, "jobs fetch --out there "+id+server, "Cadence", "right")
	ambula(t, cli.Done, "score gait slow.csv --side right --out here")
	wantSameFiles(t, "report.html")
	ambula(t, cli.Failed, "score gait --session none"+server, "nothing is recorded of the session none")
	ambula(t, cli.Done, "jobs list --limit 1"+server, "session none", "older jobs")
	ambula(t, cli.WrongCall, "jobs delete"+server, "either")
	ambula(t, cli.Done, "jobs delete --owner p1"+server, "jobs erased: 1")
	ambula(t, cli.Failed, "jobs fetch "+id+server, "was deleted")
	if left := uploads(); left > 0 {
		t.Errorf("%d uploads are left on the server", left)
	}
}

func TestATableSetsEachFilesFlags(t *testing.T) {
	enterStudy(t)
	write(t, "study.csv", []byte("File;Group;Subject;Side\nslow.csv;before;A;left\nfast.csv;After;a;right\n"))
	s := decode[batch.Summary](t, ambula(t, cli.Done, "score gait --groups study.csv --side left --compare cadence_spm --json"))
	if len(s.Comparisons) != 1 || s.Comparisons[0].Test != batch.Wilcoxon || s.Comparisons[0].Difference.Value < 20 || s.Runs[1].Finding("leg") != "right" {
		t.Errorf("got %+v of %+v", s.Comparisons, s.Runs)
	}
}

func TestWrongCallsLeaveNothing(t *testing.T) {
	enterStudy(t)
	for line, want := range map[string]string{
		"":                                   "FILE is missing",
		"slow.csv slow.csv":                  "given twice",
		"slow.csv --session a":               "one or the other",
		"slow.csv --detach":                  "add --server",
		"slow.csv --example":                 "makes its own input",
		"slow.csv --compare strides":         "for many files",
		"slow.csv fast.csv --compare speed":  "no such metric",
		"--group a=none*":                    "matches no file",
		"--group a=*.csv --groups study.csv": "leave one out",
	} {
		ambula(t, cli.WrongCall, "score gait "+line, want)
	}
	if _, err := os.Stat("ambula-out"); err == nil {
		t.Error("a folder for results was made")
	}
}

func TestAFolderOrAPatternStandsForItsRecordings(t *testing.T) {
	enterStudy(t)
	for _, dir := range []string{"rest/older", "empty"} {
		if err := os.MkdirAll(dir, 0o700); err != nil {
			t.Fatal(err)
		}
	}
	samples := make([]byte, 4000)
	for i := range samples {
		samples[i] = byte(i * i % 7)
	}
	write(t, "rest/a.hea", []byte("a 1 100 2000\na.dat 16 200 12 0 0 0 0 EMG\n"))
	for _, name := range []string{"a.dat", ".DS_Store", "~$b.xlsx", "Thumbs.db", "README.txt", "Notes.md", "older/c.csv"} {
		write(t, "rest/"+name, samples)
	}
	write(t, "rest/b.csv", must(os.ReadFile("slow.csv")))
	want := []string{"a.hea", "b.csv"}
	for _, arg := range []string{"rest", "rest/[ab].*"} {
		var got []string
		for _, run := range decode[batch.Summary](t, ambula(t, cli.Done, "score spectrum --channel 1 --json "+arg)).Runs {
			got = append(got, filepath.Base(run.File))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: ran %v, want %v", arg, got, want)
		}
	}
	ambula(t, cli.Failed, "score spectrum empty", "no file in this folder")
}

func TestAnExamplePrintsTheCommandThatRunsItsSavedInput(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"score cyclogram", "train eeg-class"} {
		var first, told bytes.Buffer
		root := command.Root()
		root.SetOut(&first)
		root.SetErr(&told)
		cli.Run(t.Context(), root, strings.Fields(name+" --example --json"))
		_, line, _ := strings.Cut(told.String(), "  ambula ")
		line, _, _ = strings.Cut(line, "\n")
		want, got := decode[analysis.Summary](t, first.Bytes()), decode[analysis.Summary](t, ambula(t, cli.Done, line+" --json"))
		if !got.Simulated || len(got.Metrics) == 0 || !maps.Equal(got.Metrics, want.Metrics) {
			t.Errorf("%s gives %+v, and the example %+v", line, got, want)
		}
	}
}
