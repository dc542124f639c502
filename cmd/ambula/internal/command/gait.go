package command

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/therapy"
)

func gaitCommand() *cobra.Command {
	return cli.Group("gait", "Find gait events in recorded walks", "  ambula gait events walk.csv",
		eventsCommand(),
	)
}

func eventsCommand() *cobra.Command {
	var (
		file      walkFlags
		detection detectionFlags
	)
	cmd := &cobra.Command{
		Use:   "events FILE",
		Short: "Print a walk's gait events as CSV",
		Long: `Prints time_s and event, and side if two legs are followed. The events are those
that the live loop would find, each at the time of the frame on which it was decided.`,
		Example: "  ambula gait events walk.csv\n  ambula gait events both-feet.csv --side left --method paper",
		Args:    cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := detection.read()
			if err != nil {
				return err
			}
			frames, sides, err := file.read(args[0], p.Sides(), cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			if p, err = onLegs(p, sides); err != nil {
				return err
			}
			found, err := detect.Events(p.Detection, sides, frames)
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			cli.Warn(cmd.ErrOrStderr(), therapy.Tell(found.Notices)...)
			return walk.WriteEvents(cmd.OutOrStdout(), found.Events)
		},
	}
	file.add(cmd.Flags())
	detection.add(cmd.Flags(), "adaptive, paper or offline")
	return cmd
}
