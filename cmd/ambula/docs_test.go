package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/command"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/services/acquisition"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

// placeholder matches what the reader has to fill in, such as FILE…, MODEL:PORT or INDEX.csv.
var placeholder = regexp.MustCompile(`^(?:[A-Z]+|X,Y|MODEL:PORT|HOST:PORT|[A-Z]+=[A-Z]+)(?:\.csv|…|,Z|\[,Z\])?$|^…$|^\$`)

// parsed is a call as the real command tree understands it.
type parsed struct {
	cmd             *cobra.Command
	flags           map[string][]string
	hasPlaceholders bool
}

func (p parsed) has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return p.flags[name] != nil })
}

// parse checks a call's command, flags, values and count of arguments, and runs nothing.
func parse(call shown) (p parsed, err error) {
	root := command.Root()
	root.InitDefaultHelpCmd()
	cmd, rest, err := root.Find(call.args)
	if err != nil {
		return p, err
	}
	p = parsed{cmd, map[string][]string{}, slices.ContainsFunc(call.args, placeholder.MatchString)}
	cmd.InitDefaultHelpFlag()
	err = cmd.Flags().ParseAll(rest, func(f *pflag.Flag, value string) error {
		if placeholder.MatchString(value) {
			return nil
		}
		p.flags[f.Name] = append(p.flags[f.Name], value)
		return cmd.Flags().Set(f.Name, value)
	})
	if _, lacksValue := errors.AsType[*pflag.ValueRequiredError](err); lacksValue && call.isMention {
		return p, nil
	} else if err != nil {
		return p, err
	}
	args := cmd.Flags().Args()
	switch {
	case len(args) == 0 && (call.isMention || p.has("help")):
	case cmd.HasSubCommands() && len(args) > 0 && placeholder.MatchString(args[0]):
	case cmd.HasSubCommands():
		err = cli.TakesCommand(cmd, args)
	case cmd.ValidArgs != nil && !p.hasPlaceholders:
		err = cmp.Or(cmd.ValidateArgs(args), cobra.OnlyValidArgs(cmd, args))
	default:
		err = cmd.ValidateArgs(args)
	}
	return p, cmp.Or(err, p.checkEquipment(args))
}

// checkEquipment checks the devices and sensors that no test can open. On a server they are only ids.
func (p parsed) checkEquipment(args []string) error {
	devices, sensors := p.flags["device"], slices.Concat(p.flags["sensor"], p.flags["signal"])
	switch path := p.cmd.CommandPath(); {
	case p.has("server") || strings.Contains(path, " score ") || strings.Contains(path, " image "):
		return nil
	case path == "ambula devices test":
		devices = slices.DeleteFunc(args, placeholder.MatchString)
	case path == "ambula sensors show" || path == "ambula sensors record":
		sensors = slices.DeleteFunc(args, placeholder.MatchString)
	}
	if len(devices) > 0 {
		if err := (stimulator.Config{Devices: devices}).Validate(); err != nil {
			return err
		}
	}
	return acquisition.Config{Signals: sensors}.Validate()
}

// rehearsal runs the calls of the docs. Each is aimed at its own server, never at the address shown.
type rehearsal struct {
	server server
	// ends counts the calls by how far they came.
	ends map[string]int
	// done has the examples that have run, which several pages show.
	done map[string]bool
}

// How far a call came.
const (
	onlyParsed   = "were only parsed"
	untilItsFile = "ran until they needed a file of the reader's own"
	untilListen  = "had every setting of serve checked"
	toTheEnd     = "ran to their end"
)

const noCredentials = "absent-credentials"

var (
	lacksFile = regexp.MustCompile(`no such file|matches no file`)
	// outsidePath is one that leaves the test's folder, such as an installation's.
	outsidePath = regexp.MustCompile(`(^|=)[/~]|\.\./`)
)

// staging returns the arguments with which a call can run here, or nil. A command that is not listed is never run.
func (r *rehearsal) staging(call shown, p parsed) []string {
	with := func(more ...string) []string { return slices.Concat(call.args, more) }
	name := strings.TrimPrefix(p.cmd.CommandPath(), "ambula ")
	family, _, _ := strings.Cut(name, " ")
	switch {
	case call.isMention || p.hasPlaceholders:
		return nil
	case name == "serve":
		// Credentials are read after every setting is checked, and before any socket is opened.
		return with("--credentials", noCredentials, "--grpc=127.0.0.1:0", "--http=127.0.0.1:0")
	case p.has("device", "sensor", "signal", "session", "column", "nats", "acquisition", "gpd", "stimulator"):
		return nil // these name what only the reader has
	case slices.ContainsFunc(call.args, outsidePath.MatchString):
		return nil
	case name == "doctor":
		return with("--server", r.server.grpc, "--http", r.server.http)
	case slices.Contains([]string{"stop", "devices status", "jobs list"}, name) && p.cmd.Flags().NArg() == 0:
		return with("--server", r.server.grpc)
	case slices.Contains([]string{"score", "image", "train"}, family) && p.has("server"):
		return with("--server", r.server.grpc)
	case p.has("server"):
		return nil
	case name == "demo":
		return with("--seconds", "1")
	case slices.Contains([]string{"score", "image", "train", "gait", "inspect", "export", "prescription", "replay", "credentials", "backup", "restore", "version", "completion", "help"}, family),
		name == "ambula", name == "devices":
		return with()
	default:
		return nil
	}
}

func (r *rehearsal) try(t *testing.T, call shown) (end string, err error) {
	p, err := parse(call)
	if err != nil {
		return "", err
	}
	args := r.staging(call, p)
	if args == nil {
		return onlyParsed, nil
	} else if line := strings.Join(args, " "); p.has("example") && len(p.flags) == 1 {
		if r.done[line] {
			return toTheEnd, nil
		}
		r.done[line] = true
	}
	provideInputs(t, p.cmd.CommandPath(), args)
	var e ended
	despiteStalls(t, func() (stopped string) {
		if e = runHere(t, args...); strings.Contains(e.stderr, "output stopped") {
			return e.stderr
		}
		return ""
	})
	switch {
	case e.status == cli.Done && call.stdout != "" && !strings.Contains(call.stdout, "/"):
		return toTheEnd, os.WriteFile(call.stdout, []byte(e.stdout), 0o600)
	case e.status == cli.Done:
		return toTheEnd, nil
	case e.status == cli.Failed && strings.Contains(e.stderr, noCredentials):
		return untilListen, nil
	case lacksFile.MatchString(e.stderr):
		return untilItsFile, nil
	default:
		return "", fmt.Errorf("status %d: %s%s", e.status, e.stdout, e.stderr)
	}
}

// runHere is run without a process of its own, whose start would cost more than most commands.
func runHere(t *testing.T, args ...string) ended {
	// Services log from many goroutines, which a file bears and a buffer does not.
	stderr, err := os.CreateTemp(t.TempDir(), "")
	check(t, err)
	defer stderr.Close()
	var stdout bytes.Buffer
	root := command.Root()
	root.SetOut(&stdout)
	root.SetErr(stderr)
	status := cli.Run(t.Context(), root, append([]string{}, args...))
	return ended{stdout.String(), read(t, stderr.Name()), status}
}

func pagesOfDocs(t *testing.T) (names []string, text map[string]string) {
	repository := os.DirFS("../..")
	names, text = []string{"README.md", "CONTRIBUTING.md"}, map[string]string{}
	check(t, fs.WalkDir(repository, "docs", func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".md") {
			names = append(names, path)
		}
		return err
	}))
	for _, name := range names {
		text[name] = read(t, "../..", name)
	}
	return names, text
}

func TestTheCommandsInTheDocsWork(t *testing.T) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AMBULA_") {
			t.Setenv(name, "")
		}
	}
	defer debug.SetGCPercent(debug.SetGCPercent(400)) // the heap is small, so collecting it would take much of the time
	names, text := pagesOfDocs(t)
	r := rehearsal{server: serve(t), ends: map[string]int{}, done: map[string]bool{}}
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir()) // a line may use what an earlier one of its page made
			for _, call := range shownIn(name, text[name]) {
				end, err := r.try(t, call)
				if r.ends[end]++; err != nil {
					t.Errorf("%v\n%v", call, err)
				}
			}
		})
	}
	if t.Log(r.ends); len(names) < 10 {
		t.Errorf("only %v were found", names)
	}

	t.Run("a wrong line fails", func(t *testing.T) {
		t.Chdir(t.TempDir())
		for _, line := range []string{
			"scor gait walk.csv", "score gate --example", "gait events", "gait events walk.csv --metod paper", "gait events walk.csv --method best",
			"serve gdp", "serve --log-format xml", "walk --sensor lsl:A --device rehamove4:COM1", "walk --sensor bluetooth:A", "devices test p24",
			"image organ ct.nii.gz", "inspect eeg.edf --channel Oz", "demo --current biceps=5",
		} {
			if end, err := r.try(t, callsIn("here", "ambula "+line, false)[0]); err == nil {
				t.Errorf("%s passed, as one of those that %s", line, end)
			}
		}
	})
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !cmd.Hidden && (cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath())) {
			t.Errorf("%s lacks a summary or an example of itself", cmd.CommandPath())
		}
		for _, call := range shownIn(cmd.CommandPath()+" --help", "```\n"+cmd.Example) {
			if _, err := parse(call); err != nil {
				t.Errorf("%v\n%v", call, err)
			}
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(command.Root())
}
