package command

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func replayCommand() *cobra.Command {
	var (
		file walkFlags
		loop loopFlags
	)
	cmd := &cobra.Command{
		Use:   "replay FILE",
		Short: "Run a recorded walk through the whole loop, in real time",
		Long: `Plays a recording through NATS, gait phase detection and the gateway, to an
emulated stimulator. A real one may be driven on the bench, with nobody connected.`,
		Example: `  ambula replay walk.csv --current tibialis_anterior=25 --out results
  ambula replay walk.csv --device rehamove3:/dev/ttyUSB0 --no-patient`,
		Args: cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := loop.prescription.read()
			if err != nil {
				return err
			}
			frames, sides, err := file.read(args[0], p.Sides(), cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			if p, err = loop.prescription.complete(p, sides); err != nil {
				return err
			}
			if p.Detection, err = detect.Calibrate(p.Detection, sides, frames); err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			recorded := &pb.RecordedWalk{Frames: make([]*pb.Frame, len(frames))}
			for i, f := range frames {
				recorded.Frames[i] = wire.Frame(f)
			}
			source := &pb.Source{Kind: &pb.Source_Recorded{Recorded: recorded}}
			return loop.run(cmd, loopInput{name: filepath.Base(args[0]), origin: gait.Recorded, source: source, prescription: p})
		},
	}
	file.add(cmd.Flags())
	loop.add(cmd.Flags())
	return cmd
}
