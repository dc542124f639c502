package command

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

func devicesCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List serial ports, test a stimulator's link, or emulate one",
		Long: "Lists this computer's serial ports, and opens none. A stimulator is named as\nMODEL:PORT, and the models are " +
			strings.Join(stimulator.SerialModels(), ", ") + ".",
		Example: "  ambula devices\n  ambula devices test rehamove3:/dev/ttyUSB0",
		Args:    cli.TakesCommand,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ports, err := stimulator.Ports()
			if err != nil {
				return fmt.Errorf("cannot list the serial ports: %w", err)
			}
			return printPorts(cmd, ports, asJSON)
		},
	}
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	cmd.AddCommand(devicesTestCommand(), devicesStatusCommand(), devicesEmulateCommand())
	return cmd
}

func printPorts(cmd *cobra.Command, ports []stimulator.Port, asJSON bool) error {
	if asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), struct {
			Ports []stimulator.Port `json:"ports"`
		}{append([]stimulator.Port{}, ports...)})
	}
	if len(ports) == 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), "There is no serial port. Plug the stimulator in and switch it on, or play one with `ambula devices emulate MODEL`.")
		return nil
	}
	rows := [][]string{{"port", "usb id", "product", "stable name"}}
	for _, p := range ports {
		rows = append(rows, []string{p.Name, cmp.Or(p.USBID, "-"), cmp.Or(p.Product, "-"), cmp.Or(p.StableName, "-")})
	}
	return cli.PrintTable(cmd.OutOrStdout(), rows)
}

func devicesTestCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "test MODEL:PORT",
		Short: "Test the link to a stimulator, with no pulse",
		Long: "Greets the stimulator and prints its answer. Its output stage stays off.\nThe models are " +
			strings.Join(stimulator.SerialModels(), ", ") + ".",
		Example:           "  ambula devices test rehamove3:/dev/ttyUSB0\n  ambula devices test p24:COM3 --json",
		Args:              cli.Takes("MODEL:PORT"),
		ValidArgsFunction: completeDevice(),
		RunE: func(cmd *cobra.Command, args []string) error {
			link, err := stimulator.ProbeLink(cmd.Context(), args[0])
			if errors.Is(err, stimulator.ErrNoLink) {
				return cli.Wrong(err)
			} else if err != nil {
				return err
			}
			cli.Warn(cmd.ErrOrStderr(), link.Warnings...)
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), link)
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "the %s on %s answers: %s\n", link.Model, link.Port, link.Answer)
			return err
		},
	}
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	return cmd
}
