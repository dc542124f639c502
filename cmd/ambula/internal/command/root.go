// Package command holds ambula's commands, one to a file.
package command

import (
	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/cmd/ambula/internal/analyse"
)

// Root returns the whole command line.
func Root() *cobra.Command {
	root := &cobra.Command{
		Use:   "ambula",
		Short: "Walking rehabilitation after stroke",
		Long: `ambula finds the phases of each stride in an insole's signals, and times muscle
stimulation to them through a safety gateway. It is not a certified medical device.`,
		Example: "  ambula demo",
	}
	root.AddCommand(
		demoCommand(),
		replayCommand(),
		walkCommand(),
		sensorsCommand(),
		gaitCommand(),
		inspectCommand(),
		exportCommand(),
		prescriptionCommand(),
		devicesCommand(),
		jobsCommand(),
		serveCommand(),
		stopCommand(),
		benchCommand(),
		credentialsCommand(),
		backupCommand(),
		restoreCommand(),
		doctorCommand(),
	)
	root.AddCommand(analyse.Commands()...)
	return root
}
