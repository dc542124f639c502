package command

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/prescription"
	"github.com/ambula-rehab/ambula/internal/stim"
)

func prescriptionCommand() *cobra.Command {
	return cli.Group("prescription", "Start or check a prescription's file",
		"  ambula prescription new --side left > rx.yaml\n  ambula prescription check rx.yaml",
		newPrescriptionCommand(), checkPrescriptionCommand())
}

func newPrescriptionCommand() *cobra.Command {
	var (
		side    sideFlag
		pattern = stim.FourChannel
	)
	cmd := &cobra.Command{
		Use:     "new",
		Short:   "Print a prescription to edit, with every current at 0 mA",
		Example: "  ambula prescription new --side left --pattern drop-foot > rx.yaml",
		Args:    cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			p := stim.Prescription{FrequencyHz: stim.DefaultFrequencyHz}
			if p.Pattern, err = stim.Preset(pattern); err != nil {
				return cli.Wrong(err)
			}
			for _, c := range stim.Example(side.Side).Channels {
				if len(p.Pattern) == 0 || slices.ContainsFunc(p.Pattern, func(b stim.Burst) bool { return b.Muscle == c.Muscle }) {
					p.Channels = append(p.Channels, stim.NewChannel(len(p.Channels)+1, c.Muscle, c.Side))
				}
			}
			return prescription.Write(cmd.OutOrStdout(), p)
		},
	}
	cmd.Flags().Var(&side, "side", "the affected leg")
	cli.AddChoice(cmd.Flags(), &pattern, "pattern", "the pattern to start from", presets...)
	return cmd
}

func checkPrescriptionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "check FILE",
		Short:   "Check a prescription and list its channels",
		Long:    "Checks what holds for every stimulator. A device's own limits are checked when it is armed.",
		Example: "  ambula prescription check rx.yaml",
		Args:    cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := prescription.ReadFile(args[0])
			if err != nil {
				return err
			}
			cli.Warn(cmd.ErrOrStderr(), idleChannels(p)...)
			rows := [][]string{{"channel", "muscle", "side", "motor threshold", "current", "pain threshold", "pulses"}}
			for _, c := range p.Channels {
				pulses := fmt.Sprintf("%d µs at %g Hz", c.Width.Microseconds(), p.FrequencyHz)
				if c.Disabled {
					pulses = "disabled"
				}
				rows = append(rows, []string{strconv.Itoa(c.Number), string(c.Muscle), c.Side.String(),
					fmt.Sprintf("%g mA", c.MotorThreshold), fmt.Sprintf("%g mA", c.Current), fmt.Sprintf("%g mA", c.PainThreshold), pulses})
			}
			return cli.PrintTable(cmd.OutOrStdout(), rows)
		},
	}
}

// idleChannels warns of channels that look as if they would work, and will not.
func idleChannels(p stim.Prescription) []string {
	var warnings []string
	for _, c := range p.Channels {
		switch {
		case c.Disabled || len(p.Pattern) == 0:
		case !slices.ContainsFunc(p.Pattern, func(b stim.Burst) bool { return b.Muscle == c.Muscle }):
			warnings = append(warnings, fmt.Sprintf("channel %d (%s) has no burst in the pattern, and will get no pulses", c.Number, c.Muscle))
		case c.Current == 0:
			warnings = append(warnings, fmt.Sprintf("channel %d (%s) is at 0 mA, and will get no pulses", c.Number, c.Muscle))
		}
	}
	return warnings
}
