package command

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
)

// packaging/release sets these through the linker. Any other build is described by the go command.
var releaseVersion, releaseCommit string

// build tells which ambula this is.
type build struct {
	Version  string `json:"version"`
	Commit   string `json:"commit,omitempty"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func thisBuild() build {
	info, _ := debug.ReadBuildInfo()
	return describeBuild(releaseVersion, releaseCommit, cmp.Or(info, &debug.BuildInfo{}))
}

func describeBuild(version, commit string, info *debug.BuildInfo) build {
	for _, s := range info.Settings {
		if s.Key == "vcs.revision" {
			commit = cmp.Or(commit, s.Value)
		}
	}
	// `go run`, and a build with no repository, have the version "(devel)".
	version = cmp.Or(version, strings.Trim(info.Main.Version, "()"), "devel")
	return build{version, commit, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
}

func (b build) String() string {
	if b.Commit == "" {
		return fmt.Sprintf("ambula %s (%s, %s)", b.Version, b.Go, b.Platform)
	}
	return fmt.Sprintf("ambula %s (commit %.12s, %s, %s)", b.Version, b.Commit, b.Go, b.Platform)
}

func versionCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: "  ambula version\n  ambula version --json",
		Args:    cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), thisBuild())
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), thisBuild())
			return err
		},
	}
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	return cmd
}
