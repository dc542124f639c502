package command

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/host"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func stopCommand() *cobra.Command {
	var server, reason string
	cmd := &cobra.Command{
		Use:   "stop [DEVICE]",
		Short: "Emergency stop: end the output of a gateway's stimulators",
		Long: `Ends output at once on one stimulator, or on all of the gateway's. They stay
latched until they are armed again. It needs the gateway alone, not NATS.`,
		Example: "  ambula stop\n  ambula stop room-2 --server 127.0.0.1:7403 --reason \"patient stumbled\"",
		Args:    cli.Takes("[DEVICE]"),
		RunE: func(cmd *cobra.Command, args []string) error {
			conn, err := host.Dial(server)
			if err != nil {
				return cli.Wrong(err)
			}
			defer conn.Close()
			request := &pb.StopRequest{Operator: operator(), Reason: reason}
			if len(args) > 0 {
				request.DeviceId = args[0]
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), reachWithin)
			defer cancel()
			response, err := pb.NewStimulatorServiceClient(conn).Stop(ctx, request)
			if err != nil {
				return fmt.Errorf("NOT STOPPED by the gateway at %s (%s); switch the stimulator off by hand", server, status.Convert(err).Message())
			}
			for _, d := range response.GetDevices() {
				fmt.Fprintf(cmd.OutOrStdout(), "%s is stopped\n", d.GetDeviceId())
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&server, "server", loopback(allGRPCPort), "the gateway's gRPC `address`")
	cli.FromEnvironment(cmd.Flags())
	cmd.Flags().StringVar(&reason, "reason", "", "why, for the stimulator's journal")
	return cmd
}
