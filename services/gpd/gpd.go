// Package gpd is gait phase detection: frames in, gait events and wanted levels out.
package gpd

import (
	"context"
	"fmt"
	"net"
	"os"
	"strconv"
	"time"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"

	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/gpd/internal/server"
)

// Config is the service's settings.
type Config struct {
	// StimulatorAddr is the gateway's gRPC address. Replicas with the same one share
	// new walks. Empty means this process's own, and then none is shared.
	StimulatorAddr string
	// Advertise is where other replicas reach this one. Empty means its gRPC address.
	Advertise string
	// Drain is how long walks may go on once the service is told to stop.
	Drain time.Duration
}

// AddFlags adds --advertise and --drain.
func (c *Config) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.Advertise, "advertise", "", "gpd: the `HOST:PORT` at which other replicas reach this one (default: its gRPC address)")
	flags.DurationVar(&c.Drain, "drain", time.Hour, "gpd: the longest `time` that its walks go on once it is told to stop; none if the stimulator is in this process")
}

// Validate reports the first setting that is wrong.
func (c Config) Validate() error {
	if c.Drain < 0 {
		return fmt.Errorf("--drain %v: use a time such as 30m, or 0 to end walks at once", c.Drain)
	}
	name, port, err := net.SplitHostPort(c.Advertise)
	number, portErr := strconv.ParseUint(port, 10, 16)
	if c.Advertise != "" && (err != nil || portErr != nil || number == 0 || isEveryAddress(name)) {
		return fmt.Errorf("--advertise %.80q is not one replica's address; use HOST:PORT, such as gpd-1:7402", c.Advertise)
	}
	return nil
}

func isEveryAddress(name string) bool { return name == "" || net.ParseIP(name).IsUnspecified() }

// address puts the machine's name in the place of 0.0.0.0, which nobody can call.
func (c Config) address(listening string) (string, error) {
	if c.Advertise != "" {
		return c.Advertise, nil
	}
	name, port, err := net.SplitHostPort(listening)
	if err == nil && isEveryAddress(name) {
		name, err = os.Hostname()
	}
	if err != nil {
		return "", fmt.Errorf("cannot tell this replica's address (%w); give it with --advertise", err)
	}
	return net.JoinHostPort(name, port), nil
}

// Run serves until ctx ends, and then drains. A walk that is still going after that is ended, which latches its stimulator.
func (c Config) Run(ctx context.Context, h *host.Host) error {
	if err := c.Validate(); err != nil {
		return err
	}
	address, err := c.address(h.GRPCAddr)
	if err != nil {
		return err
	}
	recorder, err := record.Open(ctx, h, "gpd")
	if err != nil {
		return err
	}
	defer recorder.Close()
	s, err := server.New(ctx, h, recorder, address, c.StimulatorAddr)
	if err != nil {
		return err
	}
	defer s.Close(c.Drain)
	h.Serve(ctx, func(r grpc.ServiceRegistrar) { pb.RegisterGpdServiceServer(r, s) })
	return nil
}
