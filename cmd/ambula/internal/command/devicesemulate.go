package command

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

func devicesEmulateCommand() *cobra.Command {
	var emulation stimulator.Emulation
	cmd := &cobra.Command{
		Use:   "emulate MODEL",
		Short: "Play a stimulator on a pseudo-terminal",
		Long: "Plays one of " + strings.Join(stimulator.SerialModels(), ", ") + ` until Ctrl-C. It names its
port on standard error, and prints what it does as CSV: on, off, pulse, fault, and
refused for a frame that it did not obey. It needs Linux or macOS.

Faults:
  electrode=N  reports a loose electrode on channel N (not motimove or vibromotors)
  code=N       answers each pulse with the result code N (not motimove)
  mute         goes on giving pulses, and answers nothing
  stall        reads nothing for a second
  garble       flips a bit in each answer (not motimove)
  restart      forgets that it was turned on (not motimove)
  unplug       closes the port`,
		Example:   "  ambula devices emulate rehamove3 > pulses.csv\n  ambula devices emulate p24 --fault electrode=3 --after-pulses 200",
		Args:      cli.Takes("MODEL"),
		ValidArgs: stimulator.SerialModels(),
		RunE: func(cmd *cobra.Command, args []string) error {
			emulation.Model = strings.ToLower(args[0])
			if err := emulation.Validate(); err != nil {
				return cli.Wrong(err)
			}
			out, strength, try := cmd.OutOrStdout(), "current_ma", "demo --no-patient"
			if emulation.Model == stimulator.Vibromotors {
				strength, try = "vibration_percent", "protocol coding"
			}
			fmt.Fprintf(out, "unix_time_s,event,channel,%s,pulse_width_us\n", strength)
			emulator, err := emulation.Start(func(e stimulator.EmulatorEvent) { printEmulatorEvent(out, e) })
			if err != nil {
				return err
			}
			defer emulator.Close()
			fmt.Fprintf(cmd.ErrOrStderr(), "Playing a %s. In another terminal, try:\n  ambula %s --device %[1]s:%[3]s\n", emulation.Model, try, emulator.Port)
			select {
			case <-cmd.Context().Done():
			case <-emulator.Done():
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&emulation.Fault, "fault", "", "the `fault` to play")
	cmd.Flags().IntVar(&emulation.AfterPulses, "after-pulses", 100, "the `count` of pulses before the fault")
	return cmd
}

func printEmulatorEvent(w io.Writer, e stimulator.EmulatorEvent) {
	pulse := ",,"
	if e.Kind == stimulator.EmulatorPulse {
		pulse = fmt.Sprintf("%d,%g,%d", e.Pulse.Channel, e.Pulse.Current, e.Pulse.Width.Microseconds())
	}
	fmt.Fprintf(w, "%d.%06d,%s,%s\n", e.Time.Unix(), e.Time.Nanosecond()/1000, e.Kind, pulse)
}
