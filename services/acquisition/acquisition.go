// Package acquisition turns sources into timestamped frames. It publishes each
// frame live, and records it without loss on a path of its own.
package acquisition

import (
	"context"

	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/server"
)

// Config is the service's settings.
type Config struct{}

// Run serves until ctx ends, and then ends every source and spools its recording.
func (Config) Run(ctx context.Context, h *host.Host) error {
	recorder, err := record.Open(ctx, h, "acquisition")
	if err != nil {
		return err
	}
	defer recorder.Close()
	s := server.New(h, recorder)
	defer s.Close()
	h.Serve(ctx, func(r grpc.ServiceRegistrar) { pb.RegisterAcquisitionServiceServer(r, s) })
	return nil
}
