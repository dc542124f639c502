package command

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/prescription"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/therapy"
)

func gaitCommand() *cobra.Command {
	return cli.Group("gait", "Find gait events in recorded walks", "  ambula gait events walk.csv\n  ambula gait evaluate walks",
		eventsCommand(), learnCommand(), evaluateCommand(),
	)
}

// recordedWalkFlags say how to read a walk and find its events.
type recordedWalkFlags struct {
	file      walkFlags
	detection detectionFlags
}

// detect returns the prescription, which may be empty, and what its method finds in a file.
func (f *recordedWalkFlags) detect(path string, warnings io.Writer) (p stim.Prescription, found detect.Result, err error) {
	if p, err = f.detection.read(); err != nil {
		return p, found, err
	}
	frames, sides, err := f.file.read(path, p.Sides(), warnings)
	if err != nil {
		return p, found, err
	}
	if p, err = onLegs(p, sides); err != nil {
		return p, found, err
	}
	if found, err = detect.Events(p.Detection, sides, frames); err != nil {
		return p, found, fmt.Errorf("%s: %w", path, err)
	}
	cli.Warn(warnings, therapy.Tell(found.Notices)...)
	return p, found, nil
}

func eventsCommand() *cobra.Command {
	var (
		f      recordedWalkFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "events FILE",
		Short: "Print a walk's gait events as CSV",
		Long: `Prints time_s and event, and side if two legs are followed. The events are those
that the live loop would find, each at the time of the frame on which it was decided.
Only the offline method looks ahead.`,
		Example: "  ambula gait events walk.csv\n  ambula gait events both-feet.csv --side left --method paper",
		Args:    cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			_, found, err := f.detect(args[0], cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			if len(found.Events) == 0 {
				cli.Warn(cmd.ErrOrStderr(), args[0]+": no step was found; if someone walks in it, check its columns and that the gyroscope is in °/s")
			}
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), newEventList(found))
			}
			return walk.WriteEvents(cmd.OutOrStdout(), found.Events)
		},
	}
	f.file.add(cmd.Flags())
	f.detection.add(cmd.Flags(), gait.Methods[:])
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	return cmd
}

type eventList struct {
	Events   []listedEvent `json:"events"`
	Warnings []string      `json:"warnings"`
}

type listedEvent struct {
	TimeS float64 `json:"time_s"`
	Event string  `json:"event"`
	Side  string  `json:"side,omitempty"`
}

func newEventList(found detect.Result) eventList {
	list := eventList{Events: make([]listedEvent, len(found.Events)), Warnings: append([]string{}, therapy.Tell(found.Notices)...)}
	for i, e := range found.Events {
		list.Events[i] = listedEvent{float64(e.Time.Microseconds()) / 1e6, e.Phase.String(), e.Side.String()}
	}
	return list
}

func learnCommand() *cobra.Command {
	var f recordedWalkFlags
	cmd := &cobra.Command{
		Use:   "learn FILE",
		Short: "Print a prescription with what a walk teaches of the person's gait",
		Long: `With what it holds, the next walk is followed from its first step. Channels, pattern
and pins are those of --prescription. For the paper's method it pins the thresholds.`,
		Example: "  ambula gait learn walk.csv --prescription rx.yaml > rx-learned.yaml",
		Args:    cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, found, err := f.detect(args[0], cmd.ErrOrStderr())
			switch {
			case err != nil:
				return err
			case p.Detection.Method == gait.Offline:
				return cli.Wrong(fmt.Errorf("the %s method learns nothing; use adaptive or paper", gait.Offline))
			case !slices.ContainsFunc(found.Detection.Legs, func(leg gait.Leg) bool { return len(gait.Strides(found.Events, leg.Side)) > 0 }):
				return fmt.Errorf("%s: there is no whole stride to learn from; record a longer walk", args[0])
			}
			p.Detection, p.FrequencyHz = found.Detection, cmp.Or(p.FrequencyHz, stim.DefaultFrequencyHz)
			return prescription.Write(cmd.OutOrStdout(), p)
		},
	}
	f.file.add(cmd.Flags())
	f.detection.add(cmd.Flags(), liveMethods)
	return cmd
}
