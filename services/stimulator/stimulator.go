// Package stimulator is the safety gateway: the only code that touches a
// stimulator. A therapist arms a device with a prescription, gpd asks for
// levels, and the guard decides every pulse.
package stimulator

import (
	"context"

	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/gateway"
)

// Config is the gateway's settings.
type Config struct {
	// Devices lists the stimulators, each as [ID=]MODEL[:PORT]. The id defaults to the model.
	Devices []string
}

// Run serves until ctx ends, and then ends all output before anything else.
func (c Config) Run(ctx context.Context, h *host.Host) error {
	devices, err := c.parse()
	if err != nil {
		return err
	}
	recorder, err := record.Open(ctx, h, "stimulator")
	if err != nil {
		return err
	}
	defer recorder.Close()
	server, err := gateway.New(h, recorder, devices)
	if err != nil {
		return err
	}
	defer server.Close()
	h.Serve(ctx, func(r grpc.ServiceRegistrar) { pb.RegisterStimulatorServiceServer(r, server) })
	return nil
}
