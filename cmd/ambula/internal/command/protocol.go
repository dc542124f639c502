package command

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
)

func protocolCommand() *cobra.Command {
	return cli.Group("protocol", "Run a sensory protocol: evoked potentials, EMG feedback or a vibrotactile code",
		"  ambula protocol evoked --blocks 2 --stimuli 40 --rest-seconds 3", evokedCommand(), feedbackCommand(), codingCommand())
}

func evokedCommand() *cobra.Command {
	f, e := protocolFlags{simulated: simulatedEEG}, protocol.PaperEvoked()
	cmd := &cobra.Command{
		Use:   "evoked",
		Short: "Give single pulses on two sites, and average the EEG around them",
		Long: `Gives single pulses on two sites in random order, while the person counts those on
one. It marks each on the EEG's clock, shows a running average, and ends with the
report of ambula score evoked. Without --signal the EEG is simulated, and without
--device no current flows.`,
		Example: `  ambula protocol evoked --blocks 2 --stimuli 40 --rest-seconds 3
  ambula protocol evoked --signal eeg=lsl:type=EEG --channel P3 \
    --device motimove:/dev/ttyUSB0 --site dorsal=1:11 --site volar=2:10`,
		Args: cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(e.Sites) == 0 && f.place.device != "" {
				return cli.Wrong(errors.New("no site is named; add this person's currents, as in --site dorsal=1:11 --site volar=2:10"))
			} else if len(e.Sites) == 0 {
				e.Sites, f.needsEmulated = []protocol.Site{{Channel: 1, Name: "dorsal", Current: 11}, {Channel: 2, Name: "volar", Current: 10}}, true
			}
			return f.run(cmd, e)
		},
	}
	flags := cmd.Flags()
	addElectrodeFlags(flags, &e.Electrodes, "an electrode, as `NAME=CHANNEL:MA`; give one or two")
	flags.StringVar(&e.Channel, "channel", "", "the `label` or number of the EEG channel to show (default: the first)")
	flags.IntVar(&e.Blocks, "blocks", e.Blocks, "the `count` of blocks; they attend to each site in turn")
	flags.IntVar(&e.Stimuli, "stimuli", e.Stimuli, "the `count` of stimuli in a block")
	flags.IntVar(&e.LongestRun, "longest-run", e.LongestRun, "the largest `count` of stimuli in a row on one site; 1 alternates")
	flags.Var(timeFlag{&e.Interval, time.Millisecond}, "interval-ms", "the time between stimuli")
	flags.Var(timeFlag{&e.Jitter, time.Millisecond}, "jitter-ms", "the most that is added to each interval at random")
	flags.Var(timeFlag{&e.Rest, time.Second}, "rest-seconds", "the rest between blocks")
	f.add(flags)
	return cmd
}

func feedbackCommand() *cobra.Command {
	f, e := protocolFlags{simulated: simulatedEMG}, protocol.DefaultFeedback()
	cmd := &cobra.Command{
		Use:   "feedback",
		Short: "Let a person feel the strength of their EMG",
		Long: `Measures a muscle at rest and at its maximum, and then gives its strength as one
of several levels: on vibromotors, or with --site on electrodes. Without --signal
the EMG is simulated, and without --device the device is emulated.`,
		Example: `  ambula protocol feedback --seconds 20
  ambula protocol feedback --signal emg=serial:/dev/ttyACM0 --device vibromotors:/dev/ttyACM1
  ambula protocol feedback --signal emg=lsl:type=EMG --device p24:/dev/ttyUSB0 --site arm=1:2-5`,
		Args: cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(e.Sites) > 1 && !cmd.Flags().Changed("levels") {
				e.Levels = len(e.Sites)
			}
			return f.run(cmd, e)
		},
	}
	flags := cmd.Flags()
	addElectrodeFlags(flags, &e.Electrodes, "an electrode for each level, as `NAME=CHANNEL:MA`, or one for all, as NAME=CHANNEL:LEAST-MA")
	flags.StringVar(&e.Channel, "channel", "", "the `label` or number of the EMG channel (default: the first)")
	flags.IntVar(&e.Levels, "levels", e.Levels, "the `count` of levels")
	flags.Float64Var(&e.RangePercent, "range-percent", e.RangePercent, "the top of the highest level, in `percent` of the person's maximum")
	flags.Float64Var(&e.VibrationPercent, "vibration-percent", e.VibrationPercent, "the vibromotors' drive, in `percent`")
	flags.Var(timeFlag{&e.Duration, time.Second}, "seconds", "how long feedback lasts, after the calibration")
	f.add(flags)
	return cmd
}

func codingCommand() *cobra.Command {
	var f protocolFlags
	given := protocol.Coding{Code: protocol.Burst}
	cmd := &cobra.Command{
		Use:   "coding",
		Short: "Train a person to tell eight levels by vibration",
		Long: `Runs three phases, and ends with a confusion matrix and the success rate. First,
type a level from 1 to 8 and Enter to feel it; an empty line moves on. Then type
the level that was felt after each trial: in learning the right one is shown, and
in validation it is not. Without --device the vibromotors are emulated.`,
		Example: `  ambula protocol coding --code spatial --learning 4 --validation 8
  ambula protocol coding --code burst --device vibromotors:/dev/ttyACM0`,
		Args: cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, flags := protocol.PaperCoding(given.Code), cmd.Flags()
			if flags.Changed("learning") {
				c.LearningTrials = given.LearningTrials
			}
			if flags.Changed("validation") {
				c.ValidationTrials = given.ValidationTrials
			}
			if flags.Changed("vibration-percent") {
				c.VibrationPercent = given.VibrationPercent
			}
			return f.run(cmd, c)
		},
	}
	flags := cmd.Flags()
	cli.AddChoice(flags, &given.Code, "code", "bursts that come faster with each level, or one motor for each", protocol.Burst, protocol.Spatial)
	flags.IntVar(&given.LearningTrials, "learning", 0, "the `count` of trials in learning (default 24, or 80 if spatial)")
	flags.IntVar(&given.ValidationTrials, "validation", 0, "the `count` of trials in validation (default 25, or 80 if spatial)")
	flags.Float64Var(&given.VibrationPercent, "vibration-percent", 0, "the strongest drive, in `percent` (default 100, or 35 if spatial)")
	f.add(flags)
	return cmd
}

var siteForm = regexp.MustCompile(`^(.+)=(\d{1,2}):(?:(\d+(?:\.\d+)?)-)?(\d+(?:\.\d+)?)$`)

func addElectrodeFlags(flags *pflag.FlagSet, e *protocol.Electrodes, siteUsage string) {
	flags.Func("site", siteUsage, func(text string) error {
		parts := siteForm.FindStringSubmatch(text)
		if parts == nil {
			return errors.New("write it as NAME=CHANNEL:MA, such as dorsal=1:11")
		}
		// The form admits only numbers, and a least current that is left out is 0.
		channel, _ := strconv.Atoi(parts[2])
		least, _ := strconv.ParseFloat(parts[3], 64)
		current, _ := strconv.ParseFloat(parts[4], 64)
		e.Sites = append(e.Sites, protocol.Site{Name: stim.Site(parts[1]), Channel: channel, Least: stim.Milliamps(least), Current: stim.Milliamps(current)})
		return nil
	})
	flags.Var(timeFlag{&e.Width, time.Microsecond}, "pulse-width-us", "the width of each phase of a pulse")
	flags.Float64Var(&e.AreaCM2, "electrode-cm2", e.AreaCM2, "the `area` of the smaller electrode")
}

// timeFlag is a plain number, whose unit is in the flag's name.
type timeFlag struct {
	field *time.Duration
	unit  time.Duration
}

func (timeFlag) Type() string { return "number" }

func (f timeFlag) String() string { return fmt.Sprint(float64(*f.field) / float64(f.unit)) }

func (f timeFlag) Set(text string) error {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return errors.New("use a number, with no unit")
	}
	*f.field = gait.Duration(number, f.unit)
	return nil
}
