package command

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/host"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

type deviceStatus struct {
	ID      string `json:"id"`
	Model   string `json:"model"`
	State   string `json:"state"`
	Session string `json:"session,omitempty"`
	Cause   string `json:"cause,omitempty"`
}

func devicesStatusCommand() *cobra.Command {
	var server string
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show a gateway's stimulators, and why one is latched",
		Example: "  ambula devices status --server 127.0.0.1:7403",
		Args:    cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			conn, err := host.Dial(server)
			if err != nil {
				return cli.Wrong(err)
			}
			defer conn.Close()
			ctx, cancel := context.WithTimeout(cmd.Context(), reachWithin)
			defer cancel()
			response, err := pb.NewStimulatorServiceClient(conn).ListDevices(ctx, &pb.ListDevicesRequest{})
			if err != nil {
				return fmt.Errorf("no gateway answers at %s (%s); start one with `ambula serve`, or name it with --server", server, status.Convert(err).Message())
			}
			var devices []deviceStatus
			rows := [][]string{{"id", "model", "state", "session", "cause"}}
			for _, d := range response.GetDevices() {
				s := deviceStatus{d.GetDeviceId(), d.GetModel(), deviceState(d), d.GetSessionId(), d.GetCause()}
				devices, rows = append(devices, s), append(rows, []string{s.ID, s.Model, s.State, cmp.Or(s.Session, "-"), cmp.Or(s.Cause, "-")})
			}
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), struct {
					Devices []deviceStatus `json:"devices"`
				}{devices})
			}
			return cli.PrintTable(cmd.OutOrStdout(), rows)
		},
	}
	cmd.Flags().StringVar(&server, "server", loopback(allGRPCPort), "the gateway's gRPC `address`")
	cli.FromEnvironment(cmd.Flags())
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	return cmd
}

func deviceState(d *pb.Device) string {
	if d.GetPaused() {
		return "paused"
	}
	return strings.ToLower(strings.TrimPrefix(d.GetState().String(), "DEVICE_STATE_"))
}
