package main

import (
	"bytes"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	walkfile "github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

// provideInputs simulates the files that the docs speak of, if a call names them and its page has not made them.
func provideInputs(t *testing.T, command string, args []string) {
	for _, name := range strings.FieldsFunc(strings.Join(args, " "), func(r rune) bool { return strings.ContainsRune(" =/", r) }) {
		if _, err := os.Stat(name); err == nil && name != "walk.csv" {
			continue
		}
		switch {
		case name == "walk.csv" && command == "ambula replay":
			writeWalk(t, name, time.Second, 80) // it is played in real time
		case name == "walk.csv":
			writeWalk(t, name, 10*time.Second, 80)
		case name == "walks" || name == "study.csv" && command == "ambula score gait":
			writeStudy(t)
		case name == "rx.yaml":
			check(t, os.WriteFile(name, []byte(succeed(t, "prescription", "new", "--side=left")), 0o600))
		case name == "eeg.edf" && slices.Contains([]string{"ambula inspect", "ambula export", "ambula score eeg-bands"}, command):
			succeed(t, "score", "eeg-bands", "--example", "--out=eeg")
			check(t, os.Rename(strings.TrimSpace(succeed(t, "export", "eeg/example/simulated-eeg.csv", "--format=edf")), name))
		case name == "ambula-data":
			h, err := host.Start(host.Config{
				DataDir: name, GRPCAddr: host.AnyLoopbackPort, HTTPAddr: host.AnyLoopbackPort, Log: slog.New(slog.DiscardHandler),
			}, acquisition.Config{}.Run)
			check(t, err)
			check(t, h.Close())
		}
	}
}

func succeed(t *testing.T, args ...string) (stdout string) {
	e := runHere(t, args...)
	if e.status != 0 {
		t.Fatalf("%v: %s", args, e.stderr)
	}
	return e.stdout
}

func writeWalk(t *testing.T, path string, length time.Duration, cadenceSPM float64) {
	settings := walker.Hemiparetic()
	settings.Duration, settings.CadenceSPM = length, cadenceSPM
	simulated, err := walker.Simulate(settings)
	check(t, err)
	var content bytes.Buffer
	check(t, walkfile.WriteFrames(&content, simulated.Frames))
	check(t, os.WriteFile(path, content.Bytes(), 0o600))
}

func writeStudy(t *testing.T) {
	check(t, os.MkdirAll("walks", 0o700))
	table := "file,group\n"
	for i, name := range []string{"St1", "St2", "Co1", "Co2"} {
		writeWalk(t, filepath.Join("walks", name+".csv"), 10*time.Second, 75+8*float64(i))
		table += "walks/" + name + ".csv," + name[:2] + "\n"
	}
	check(t, os.WriteFile("study.csv", []byte(table), 0o600))
}
