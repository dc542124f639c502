package command

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// calibrationWalk is long enough for the paper's method at the lowest cadence.
const calibrationWalk = 30 * time.Second

func demoCommand() *cobra.Command {
	var (
		loop     loopFlags
		settings = walker.Hemiparetic()
		side     = sideFlag{settings.Affected}
		seconds  float64
	)
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run a simulated walk through the whole loop",
		Long: `A simulated person with a weak leg walks on two insoles. The frames cross NATS to
gait phase detection, which commands an emulated stimulator through the gateway.
It needs no set-up, and no current flows.`,
		Example: "  ambula demo\n  ambula demo --seconds 30 --pattern drop-foot --dropouts 6 --out results",
		Args:    cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			p, err := loop.prescription.read()
			if err != nil {
				return err
			}
			if prescribed := p.Sides(); len(prescribed) == 1 && prescribed[0] != gait.Unstated && !cmd.Flags().Changed("side") {
				side.Side = prescribed[0]
			}
			settings.Duration, settings.Affected = gait.Duration(seconds, time.Second), side.Side
			if err := settings.Validate(); err != nil {
				return cli.Wrong(err)
			}
			if p, err = loop.prescription.complete(p, []gait.Side{side.Side}); err != nil {
				return err
			}
			trial := settings
			trial.Duration, trial.DropoutsPerMinute = calibrationWalk, 0
			simulated, err := walker.Simulate(trial)
			if err != nil {
				return err
			}
			if p.Detection, err = detect.Calibrate(p.Detection, p.Sides(), simulated.Frames); err != nil {
				return err
			}
			return loop.run(cmd, loopInput{name: "simulated walker", origin: gait.Simulated, source: simulatedSource(settings), prescription: p})
		},
	}
	flags := cmd.Flags()
	flags.Float64Var(&seconds, "seconds", 15, "the walk's length")
	flags.Var(&side, "side", "the affected leg")
	flags.Float64Var(&settings.CadenceSPM, "cadence", settings.CadenceSPM, "steps a minute")
	flags.Float64Var(&settings.Asymmetry, "asymmetry", settings.Asymmetry, "how unlike the two legs are, from 0 to 1")
	flags.Float64Var(&settings.DropFoot, "drop-foot", settings.DropFoot, "how far the affected foot drops, from 0 to 1")
	flags.Float64Var(&settings.Noise, "noise", settings.Noise, "sensor noise, from 0 to 1")
	flags.Float64Var(&settings.DropoutsPerMinute, "dropouts", settings.DropoutsPerMinute, "gaps in each insole's data, a minute")
	flags.Float64Var(&settings.RateHz, "rate", settings.RateHz, "frames a second from each insole")
	flags.Uint64Var(&settings.Seed, "seed", settings.Seed, "the same seed gives the same walk")
	loop.add(flags)
	return cmd
}

func simulatedSource(s walker.Settings) *pb.Source {
	return &pb.Source{Kind: &pb.Source_Simulated{Simulated: &pb.SimulatedWalker{
		DurationS: new(s.Duration.Seconds()), RateHz: &s.RateHz, CadenceSpm: &s.CadenceSPM, Affected: wire.Side(s.Affected),
		Asymmetry: &s.Asymmetry, DropFoot: &s.DropFoot, Noise: &s.Noise, DropoutsPerMinute: &s.DropoutsPerMinute, Seed: &s.Seed,
	}}}
}
