package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/user"
	"slices"
	"time"

	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/therapy"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
	"github.com/ambula-rehab/ambula/services/gpd"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

const reachWithin = 3 * time.Second

// placeFlags say where the loop runs: in this process, or on services that `ambula serve` runs.
type placeFlags struct {
	device, data, nats                   string
	server, acquisition, gpd, stimulator string
	// sensors and grpc are set by the commands that open live sensors.
	sensors acquisition.Config
	grpc    string
}

func (f *placeFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.device, "device", "", "the stimulator, as `MODEL:PORT`, or its id on a server (default: an emulated one)")
	flags.StringVar(&f.data, "data", "", "`folder` that keeps the session's recording (default: a temporary one)")
	flags.StringVar(&f.nats, "nats", "", "the `URL` of a NATS server (default: one inside this process)")
	flags.StringVar(&f.server, "server", "", "use the services at this gRPC `address`, and start none")
	flags.StringVar(&f.acquisition, "acquisition", "", "the `address` of acquisition, if it is not at --server")
	flags.StringVar(&f.gpd, "gpd", "", "the `address` of gpd, if it is not at --server")
	flags.StringVar(&f.stimulator, "stimulator", "", "the `address` of the stimulator service, if it is not at --server")
}

// place is the loop's services, ready for a session.
type place struct {
	therapy.Services
	deviceID string
	closers  []func() error
	stderr   io.Writer
	dial     func(addr string) (*grpc.ClientConn, error)
}

func (f *placeFlags) open(ctx context.Context, stderr io.Writer) (_ *place, err error) {
	p := &place{stderr: stderr, dial: host.Dial}
	defer func() {
		if err != nil {
			p.close()
		}
	}()
	addrs := []string{cmp.Or(f.acquisition, f.server), cmp.Or(f.gpd, f.server), cmp.Or(f.stimulator, f.server)}
	switch isHere := cmp.Or(addrs...) == ""; {
	case isHere:
		addr, err := f.startHere(p)
		if err != nil {
			return nil, err
		}
		addrs = []string{addr, addr, addr}
	case slices.Contains(addrs, ""):
		return nil, cli.Wrong(errors.New("only some services have an address; give --server, or all of --acquisition, --gpd and --stimulator"))
	case f.data != "" || f.nats != "":
		return nil, cli.Wrong(errors.New("--data and --nats are for services inside this process; give them to `ambula serve`"))
	default:
		p.deviceID = cmp.Or(f.device, stimulator.Emulated)
	}
	conns := make([]*grpc.ClientConn, len(addrs))
	for i, addr := range addrs {
		if conns[i], err = p.dial(addr); err != nil {
			return nil, cli.Wrong(err)
		}
		p.closers = append(p.closers, conns[i].Close)
	}
	p.Services = therapy.Services{
		Acquisition: pb.NewAcquisitionServiceClient(conns[0]), Gpd: pb.NewGpdServiceClient(conns[1]), Stimulator: pb.NewStimulatorServiceClient(conns[2]),
	}
	ctx, cancel := context.WithTimeout(ctx, reachWithin)
	defer cancel()
	list, err := p.Stimulator.ListDevices(ctx, &pb.ListDevicesRequest{})
	if code := status.Code(err); code == codes.Unauthenticated || code == codes.PermissionDenied {
		return nil, errors.New(status.Convert(err).Message())
	} else if err != nil {
		return nil, fmt.Errorf("no stimulator service answers at %s (%s); start it with `ambula serve`, or correct the address", addrs[2], status.Convert(err).Message())
	}
	if p.deviceID == "" {
		p.deviceID = list.GetDevices()[0].GetDeviceId()
	}
	return p, nil
}

// startHere runs the services in this process, on ports that the system chooses.
func (f *placeFlags) startHere(p *place) (addr string, err error) {
	gateway := stimulator.Config{Devices: []string{cmp.Or(f.device, stimulator.Emulated)}}
	if err := gateway.Validate(); err != nil {
		return "", cli.Wrong(err)
	}
	dir := f.data
	if dir == "" {
		if dir, err = os.MkdirTemp("", "ambula-"); err != nil {
			return "", fmt.Errorf("cannot make a temporary folder (%w); name one with --data", err)
		}
		p.closers = append(p.closers, func() error { return os.RemoveAll(dir) })
	}
	h, err := host.Start(host.Config{
		DataDir: dir, GRPCAddr: cmp.Or(f.grpc, host.AnyLoopbackPort), HTTPAddr: host.AnyLoopbackPort, NATSURL: f.nats,
		Log: slog.New(slog.NewTextHandler(p.stderr, &slog.HandlerOptions{Level: slog.LevelWarn})),
	}, f.sensors.Run, gpd.Config{}.Run, gateway.Run)
	if err != nil {
		return "", err
	}
	p.closers, p.dial = append(p.closers, h.Close), h.Dial
	if f.grpc != "" {
		fmt.Fprintf(p.stderr, "A sender's token is in %s.\n", h.TokenPath)
	}
	return h.GRPCAddr, nil
}

func (p *place) close() {
	for _, closer := range slices.Backward(p.closers) {
		if err := closer(); err != nil {
			cli.Warn(p.stderr, err.Error())
		}
	}
}

// operator names who runs the command in the stimulator's journal, by an opaque id.
func operator() string {
	if u, err := user.Current(); err == nil {
		return "local user " + u.Uid
	}
	return "local user"
}
