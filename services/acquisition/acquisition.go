// Package acquisition turns sources into timestamped frames. It publishes each
// frame live, and records it without loss on a path of its own.
package acquisition

import (
	"context"

	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/markers"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/server"
)

// Run serves until ctx ends, and then ends every source and spools its recording.
func (c Config) Run(ctx context.Context, h *host.Host) error {
	specs, err := c.specs()
	if err != nil {
		return err
	}
	outlets := map[string]*markers.Outlets{}
	for _, spec := range specs {
		if c.LSLMarkers && spec.IsInsole {
			if outlets[spec.ID], err = markers.Offer(spec.Network, spec.ID); err != nil {
				return err
			}
			defer outlets[spec.ID].Close()
		}
	}
	recorder, err := record.Open(ctx, h, "acquisition")
	if err != nil {
		return err
	}
	defer recorder.Close()
	if c.Retention != nil {
		if err := recorder.Retain(ctx, *c.Retention); err != nil {
			return err
		}
	}
	s := server.New(h, recorder, specs, outlets)
	defer s.Close()
	h.Serve(ctx, func(r grpc.ServiceRegistrar) { pb.RegisterAcquisitionServiceServer(r, s) })
	return nil
}
