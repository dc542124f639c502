package command

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

type liveWalkFlags struct {
	loop loopFlags
	live liveFlags
	side sideFlag
}

func walkCommand() *cobra.Command {
	var f liveWalkFlags
	cmd := &cobra.Command{
		Use:   "walk --sensor SENSOR",
		Short: "Run live sensors through the whole loop",
		Long: `Follows a person's walk from live insoles, times stimulation to it, and records
it, until Ctrl-C or --seconds. Without --device the stimulator is emulated, and
no current flows. A real one needs that person's --prescription.

` + sensorKinds,
		Example: `  ambula walk --sensor simulated --side left --seconds 10
  ambula walk --sensor serial:/dev/ttyACM0 --map insole.yaml --side right
  ambula walk --sensor opengo --signal emg=lsl:type=EMG --lsl-markers \
    --prescription patient.yaml --device rehamove3:/dev/ttyUSB0`,
		Args: cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.walk(cmd) },
	}
	addSensorFlags(cmd.Flags(), &f.loop.place.sensors)
	f.live.add(cmd.Flags(), &f.loop.place)
	f.live.addWait(cmd.Flags())
	cmd.Flags().Var(&f.side, "side", "the leg to follow (default: the prescription's)")
	f.loop.add(cmd.Flags())
	return cmd
}

func (f *liveWalkFlags) walk(cmd *cobra.Command) error {
	if len(f.loop.place.sensors.Sensors) == 0 {
		return cli.Wrong(errors.New("no insole is named; add one, as in --sensor lsl:NAME or --sensor simulated"))
	}
	ids, err := f.live.choose(&f.loop.place)
	if err != nil {
		return err
	}
	p, err := f.prescription()
	if err != nil {
		return err
	}
	sensors := &pb.LiveSensors{SensorIds: ids, DurationS: f.live.seconds}
	for _, side := range p.Sides() {
		sensors.Legs = append(sensors.Legs, wire.Side(side))
	}
	holding, letGo := context.WithCancel(cmd.Context())
	defer letGo()
	return f.loop.run(cmd, loopInput{
		name: strings.Join(slices.Concat(f.loop.place.sensors.Sensors, f.loop.place.sensors.Signals), ", "), prescription: p,
		source: &pb.Source{Kind: &pb.Source_Live{Live: sensors}},
		prepare: func(at *place) (gait.Origin, error) {
			if err := f.checkDevice(holding, at); err != nil {
				return 0, err
			}
			return f.live.await(holding, at.Acquisition, ids, cmd.ErrOrStderr())
		},
		saveMore: func(ctx context.Context, at *place, session bus.Session) error {
			_, err := saveSignals(ctx, at.Acquisition, session, &f.loop.out)
			return err
		},
	})
}

func (f *liveWalkFlags) prescription() (stim.Prescription, error) {
	p, err := f.loop.prescription.read()
	if err != nil {
		return p, err
	}
	legs := slices.DeleteFunc(p.Sides(), func(s gait.Side) bool { return s == gait.Unstated })
	switch given := []gait.Side{f.side.Side}; {
	case len(legs) == 0 && f.side.Side == gait.Unstated:
		return p, cli.Wrong(errors.New("nothing says which leg to follow; add --side left or --side right"))
	case len(legs) == 0:
		legs = given
	case f.side.Side != gait.Unstated && !slices.Equal(legs, given):
		return p, cli.Wrong(fmt.Errorf("--side %v differs from the prescription's legs; leave it out", f.side))
	}
	return f.loop.prescription.complete(p, legs)
}

// checkDevice keeps the example's currents, which were measured on nobody, from a real stimulator.
func (f *liveWalkFlags) checkDevice(ctx context.Context, at *place) error {
	if f.loop.prescription.file != "" {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, reachWithin)
	defer cancel()
	response, err := at.Stimulator.GetDevice(ctx, &pb.GetDeviceRequest{DeviceId: at.deviceID})
	if err != nil {
		return fmt.Errorf("cannot ask after the stimulator: %s", status.Convert(err).Message())
	}
	if !response.GetDevice().GetEmulated() {
		return cli.Wrong(errors.New("a real stimulator needs the thresholds of the person who walks; make a file with `ambula prescription new`, and give it as --prescription"))
	}
	return nil
}
