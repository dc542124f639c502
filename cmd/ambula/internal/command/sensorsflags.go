package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/spf13/pflag"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/lsl"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

const sensorKinds = `A sensor is written [ID=]KIND[:ADDRESS], or as its id alone with --server:
  lsl:NAME            a Lab Streaming Layer stream, by name or as type=EMG
  opengo[:PORT]       the UDP output of Moticon's OpenGo
  serial:PORT[@BAUD]  lines of numbers from a home-made sensor
  grpc                samples that any tool sends with the call SendSamples
  simulated           a simulated walker's insoles; also simulated:eeg and simulated:emg`

// addSensorFlags adds all of acquisition's settings.
func addSensorFlags(flags *pflag.FlagSet, c *acquisition.Config) {
	flags.StringArrayVar(&c.Sensors, "sensor", nil, "an insole or a pair, as `[ID=]KIND[:ADDRESS]`; may be repeated")
	flags.StringArrayVar(&c.Signals, "signal", nil, "a sensor that is only recorded, such as EMG, as `[ID=]KIND[:ADDRESS]`; may be repeated")
	addMapFlag(flags, c)
	addLSLFlags(flags, c)
	flags.BoolVar(&c.LSLMarkers, "lsl-markers", false, "offer each insole's gait events and stimulation pulses as LSL streams")
}

func addMapFlag(flags *pflag.FlagSet, c *acquisition.Config) {
	flags.StringArrayVar(&c.Maps, "map", nil, "a YAML file that maps a sensor's channels, as `[ID=]FILE`; may be repeated")
}

func addLSLFlags(flags *pflag.FlagSet, c *acquisition.Config) {
	flags.StringVar(&c.LSLScope, "lsl-scope", "", "how far LSL reaches, as a `scope`: machine, link or site (default machine)")
	flags.StringArrayVar(&c.LSLPeers, "lsl-peer", nil, "the IPv4 `address` of a machine to ask for LSL streams; may be repeated")
	flags.StringVar(&c.LSLPorts, "lsl-ports", "", "LSL's discovery port and then its outlets' `ports` (default "+lsl.DefaultPorts+")")
	flags.StringVar(&c.LSLSession, "lsl-session", "", "LSL's session `id`, which keeps labs on one network apart")
}

// liveFlags are shared by the commands that open sensors.
type liveFlags struct{ seconds, wait float64 }

func (f *liveFlags) add(flags *pflag.FlagSet, place *placeFlags) {
	flags.Float64Var(&f.seconds, "seconds", 0, "end after this long (default: at Ctrl-C)")
	flags.StringVar(&place.grpc, "grpc", "", "the `address` to which tools send samples (default "+loopback(allGRPCPort)+", if a sensor is of the kind grpc)")
}

func (f *liveFlags) addWait(flags *pflag.FlagSet) {
	flags.Float64Var(&f.wait, "wait", 15, "how many `seconds` to wait for the sensors")
}

// choose returns the ids of the sensors that place was given.
func (f *liveFlags) choose(place *placeFlags) ([]string, error) {
	if isTime := func(s float64) bool { return s >= 0 && !math.IsInf(s, 0) }; !isTime(f.seconds) || !isTime(f.wait) {
		return nil, cli.Wrong(errors.New("--seconds and --wait take a number of seconds from 0"))
	}
	c := place.sensors
	if place.server == "" && place.acquisition == "" {
		if place.grpc == "" && c.HasSenders() {
			place.grpc = loopback(allGRPCPort)
		}
		ids, err := c.IDs()
		return ids, cli.Wrong(err)
	}
	if place.grpc != "" || place.data != "" || !reflect.DeepEqual(c, acquisition.Config{Sensors: c.Sensors, Signals: c.Signals}) {
		return nil, cli.Wrong(errors.New("--map, --grpc, --data and the --lsl flags are for sensors of this process; give them to `ambula serve`"))
	}
	return slices.Concat(c.Sensors, c.Signals), nil
}

// await returns the sensors' origin once all are ready. They stay open until ctx
// ends, since a board restarts whenever its port is opened.
func (f *liveFlags) await(ctx context.Context, client pb.AcquisitionServiceClient, ids []string, stderr io.Writer) (gait.Origin, error) {
	watches := make([]pb.AcquisitionService_WatchSensorClient, len(ids))
	for i, id := range ids {
		var err error
		if watches[i], err = client.WatchSensor(ctx, &pb.WatchSensorRequest{SensorId: id}); err != nil {
			return 0, explainAcquisition(err)
		}
	}
	origin, start, told := gait.Live, time.Now(), ""
	for i, watch := range watches {
		for {
			state, err := watch.Recv()
			if err != nil {
				return 0, explainAcquisition(err)
			}
			if state.GetReady() {
				if own := wire.ToOrigin(state.GetSignal().GetOrigin()); own != gait.Live {
					origin = own
				}
				break
			}
			waited := time.Since(start)
			if state.GetMisconfigured() || waited > max(gait.Seconds(f.wait), time.Second) {
				return 0, fmt.Errorf("sensor %s: %s", ids[i], state.GetProblem())
			}
			if waited > 2*time.Second && told != ids[i] {
				told = ids[i]
				fmt.Fprintf(stderr, "Waiting for sensor %s: %s\n", ids[i], cli.Printable(state.GetProblem()))
			}
		}
		go func() {
			for _, err := watch.Recv(); err == nil; _, err = watch.Recv() { //nolint:revive // the states are only drained
			}
		}()
	}
	return origin, nil
}

// openAcquisition reaches acquisition at --server, or starts it in this process.
func (f *placeFlags) openAcquisition(stderr io.Writer) (_ *place, err error) {
	p, addr := &place{stderr: stderr, dial: host.Dial}, f.server
	if addr == "" {
		if addr, err = f.startHere(p); err != nil {
			p.close()
			return nil, err
		}
	}
	conn, err := p.dial(addr)
	if err != nil {
		p.close()
		return nil, cli.Wrong(err)
	}
	p.closers, p.Acquisition = append(p.closers, conn.Close), pb.NewAcquisitionServiceClient(conn)
	return p, nil
}

func explainAcquisition(err error) error {
	switch s := status.Convert(err); s.Code() {
	case codes.OK:
		return nil
	case codes.Canceled:
		return errors.New(interrupted)
	case codes.Unavailable, codes.DeadlineExceeded, codes.Unimplemented:
		return fmt.Errorf("the acquisition service is not available (%s); check that it runs, and its address", s.Message())
	default:
		return errors.New(s.Message())
	}
}
