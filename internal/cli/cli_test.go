package cli

import (
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spf13/cobra"
)

func TestExitStatuses(t *testing.T) {
	for line, want := range map[string]int{
		"group do fine": Done, "group": Done, "group do fail": Failed,
		"group do wrong": WrongCall, "group do": WrongCall, "group do a b": WrongCall, "group do fine --nope": WrongCall, "group nope": WrongCall, "nope": WrongCall,
	} {
		root := &cobra.Command{Use: "ambula"}
		root.AddCommand(Group("group", "", "", &cobra.Command{Use: "do", Args: Takes("WHAT"), RunE: func(_ *cobra.Command, args []string) error {
			return map[string]error{"fail": errors.New("failed \x1b[2J"), "wrong": Wrong(errors.New("wrong"))}[args[0]]
		}}))
		var stderr strings.Builder
		root.SetOut(io.Discard)
		root.SetErr(&stderr)
		got := Run(t.Context(), root, strings.Fields(line))
		if got != want || (stderr.Len() == 0) != (want == Done) || strings.Contains(stderr.String(), "\x1b") {
			t.Errorf("%s: status %d, want %d; %q", line, got, want, &stderr)
		}
	}
}

func TestAFlagWinsOverItsVariable(t *testing.T) {
	t.Setenv("AMBULA_LOG_LEVEL", "debug")
	t.Setenv("AMBULA_DATA", "from-variable")
	t.Setenv("AMBULA_DEVICE", "a, b")
	root := &cobra.Command{Use: "ambula", Run: func(*cobra.Command, []string) {}}
	level, data, devices := root.Flags().String("log-level", "", ""), root.Flags().String("data", "", ""), root.Flags().StringArray("device", []string{"default"}, "")
	FromEnvironment(root.Flags())
	Run(t.Context(), root, []string{"--data", "from-flag"})
	if *level != "debug" || *data != "from-flag" || !slices.Equal(*devices, []string{"a", "b"}) {
		t.Errorf("%q %q %q", *level, *data, *devices)
	}
}

func TestOutNeverOverwritesByDefaultAndWritesWholeFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	var first, second Out
	if err := errors.Join(first.Make("demo"), second.Make("demo")); err != nil || first.Dir == second.Dir {
		t.Fatalf("%q and %q: %v", first.Dir, second.Dir, err)
	}
	write := func(text string, err error) error {
		return first.Write("a.csv", func(w io.Writer) error { _, _ = io.WriteString(w, text); return err })
	}
	if write("whole", nil) != nil || write("half", errors.New("full disk")) == nil {
		t.Fatal("a write's error is wrong")
	}
	first.RemoveIfEmpty()
	second.RemoveIfEmpty()
	content, _ := os.ReadFile(first.Path("a.csv"))
	entries, _ := os.ReadDir(first.Dir)
	if _, err := os.Stat(second.Dir); string(content) != "whole" || len(entries) != 1 || err == nil {
		t.Errorf("%q among %v; the empty folder: %v", content, entries, err)
	}
}

func TestProgressWithoutATerminalWritesFewLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		p := NewProgress(&out)
		for second := range 25 {
			p.Show(float64(second)/25, "training")
			time.Sleep(time.Second)
		}
		if want := " 40% training\n 80% training\n"; out.String() != want {
			t.Errorf("%q, want %q", &out, want)
		}
	})
}

func TestAWrongCallGivesItsCure(t *testing.T) {
	for line, want := range map[string]string{
		"walk a --seconds 3s":  "--seconds 3s: use a number",
		"walk a --drain 5":     "--drain 5: use a number with a unit",
		"walk a --side up":     "--side up: use one of left, right",
		"walk a --second 3":    "did you mean --seconds?",
		"walk a -seconds 3":    "did you mean --seconds?",
		"wlak a --seconds 3":   "there is no command `ambula wlak`; did you mean walk?",
		"help wlak":            "did you mean walk?",
		"walk --side LEFT":     "FILE is missing",
		"walk a b c --side up": "--side up",
	} {
		side, stderr := "", strings.Builder{}
		walk := &cobra.Command{Use: "walk", Args: Takes("FILE…"), Run: func(*cobra.Command, []string) {}}
		walk.Flags().Float64("seconds", 0, "")
		walk.Flags().Duration("drain", 0, "")
		AddChoice(walk.Flags(), &side, "side", "", "left", "right")
		root := Group("ambula", "", "", walk)
		root.SetErr(&stderr)
		if got := Run(t.Context(), root, strings.Fields(line)); got != WrongCall || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: status %d, and no %q in %q", line, got, want, &stderr)
		}
	}
}

func TestHelpWrapsInItsColumnButLeavesExamplesWhole(t *testing.T) {
	words := strings.TrimSpace(strings.Repeat("wörd ", 14))
	var got strings.Builder
	printWrapped(&got, "  ambula "+words+"\n  --flag  "+words+"\n", 60)
	if want := "  ambula " + words + "\n  --flag  " + strings.Repeat("wörd ", 9) + "wörd\n          wörd wörd wörd wörd\n"; got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}
