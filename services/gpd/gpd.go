// Package gpd is gait phase detection: frames in, gait events and wanted levels out.
package gpd

import (
	"cmp"
	"context"

	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/gpd/internal/server"
)

// Config is the service's settings.
type Config struct {
	// StimulatorAddr is the gateway's gRPC address. Empty means this process's own.
	StimulatorAddr string
}

// Run serves until ctx ends, and then ends every walk, which latches its stimulator.
func (c Config) Run(ctx context.Context, h *host.Host) error {
	gateway, err := h.Dial(cmp.Or(c.StimulatorAddr, h.GRPCAddr))
	if err != nil {
		return err
	}
	defer gateway.Close()
	recorder, err := record.Open(ctx, h, "gpd")
	if err != nil {
		return err
	}
	defer recorder.Close()
	s, err := server.New(ctx, h, recorder, pb.NewStimulatorServiceClient(gateway))
	if err != nil {
		return err
	}
	defer s.Close()
	h.Serve(ctx, func(r grpc.ServiceRegistrar) { pb.RegisterGpdServiceServer(r, s) })
	return nil
}
