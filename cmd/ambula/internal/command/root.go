// Package command holds ambula's commands, one to a file.
package command

import (
	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/analyse"
	"github.com/ambula-rehab/ambula/internal/cli"
)

// Root returns the whole command line.
func Root() *cobra.Command {
	root := cli.Group("ambula", "Walking rehabilitation after stroke", `  ambula demo                   # a simulated walk through the whole loop
  ambula serve --demo           # the therapist's console, with simulated patients
  ambula score gait --example   # an analysis, on simulated input`,
		versionCommand(), completionCommand())
	root.Long = `ambula finds the phases of each stride in an insole's signals, and times muscle
stimulation to them through a safety gateway. It is not a certified medical device.`
	root.Version = thisBuild().String()
	root.SetVersionTemplate("{{.Version}}\n")
	root.Flags().Bool("version", false, "print the version")

	section := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, cmd := range commands {
			cmd.GroupID = title
		}
		root.AddCommand(commands...)
	}
	section("Stimulation",
		demoCommand(),
		replayCommand(),
		walkCommand(),
		protocolCommand(),
		stopCommand(),
		prescriptionCommand(),
		sensorsCommand(),
		devicesCommand(),
	)
	section("Files and analyses", append(analyse.Commands(),
		gaitCommand(),
		inspectCommand(),
		exportCommand(),
		jobsCommand(),
	)...)
	section("Running a clinic",
		serveCommand(),
		doctorCommand(),
		credentialsCommand(),
		backupCommand(),
		restoreCommand(),
		benchCommand(),
	)
	cli.Complete(root, completeValue)
	return root
}
