package command_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
)

func TestCompletion(t *testing.T) {
	const (
		files     = cobra.ShellCompDirectiveDefault
		folders   = cobra.ShellCompDirectiveFilterDirs
		words     = cobra.ShellCompDirectiveNoFileComp
		beginning = words | cobra.ShellCompDirectiveNoSpace
	)
	for line, want := range map[string]struct {
		offered   string
		directive cobra.ShellCompDirective
	}{
		"score pend":                {"pendulum", words},
		"help image org":            {"organ", words},
		"score gait ":               {"", files},
		"score gait --baseline ":    {"", files},
		"score gait --out ":         {"", folders},
		"score synergies --rule l":  {"linear-fit", words},
		"gait events --method ":     {"adaptive paper offline", words},
		"gait evaluate ":            {"", folders},
		"demo --method ":            {"adaptive paper", words},
		"demo --side ":              {"left right", words},
		"demo --seconds ":           {"", words},
		"demo --current t":          {"tibialis_anterior=", beginning},
		"demo ":                     {"", words},
		"replay --device reha":      {"rehastim2: rehamove3:", beginning},
		"serve --device room-1=p":   {"room-1=p24:", beginning},
		"serve --log-level w":       {"warn", words},
		"serve g":                   {"gpd", words},
		"devices emulate m":         {"motimove", words},
		"devices test ":             {"motimove: rehastim2: rehamove3: p24: vibromotors:", beginning},
		"walk --sensor s":           {"serial: simulated", beginning},
		"sensors record emg=lsl: o": {"opengo", words},
	} {
		out, _ := runExpecting(t, cli.Done, strings.Split(cobra.ShellCompNoDescRequestCmd+" "+line, " ")...)
		if got, want := strings.Join(strings.Fields(out), " "), strings.TrimSpace(fmt.Sprintf("%s :%d", want.offered, want.directive)); got != want {
			t.Errorf("%q: %q, want %q", line, got, want)
		}
	}
}
