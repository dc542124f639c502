package command

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime/pprof"
	runtimetrace "runtime/trace"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/catalogue"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/loopbench"
	"github.com/ambula-rehab/ambula/services/acquisition"
	"github.com/ambula-rehab/ambula/services/gpd"
	"github.com/ambula-rehab/ambula/services/imaging"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

func benchCommand() *cobra.Command {
	return cli.Group("bench", "Measure ambula on this machine", "  ambula bench loop --walkers 50", benchLoopCommand())
}

type benchFlags struct {
	loopbench.Settings
	imaging, profile, trace string
	asJSON                  bool
}

func benchLoopCommand() *cobra.Command {
	var f benchFlags
	cmd := &cobra.Command{
		Use:   "loop",
		Short: "Measure the loop beside a bare NATS-to-gRPC relay",
		Long: `Simulated people, each on two insoles at 100 Hz, walk through the real services in
this process, with recording on and emulated stimulators. The same frames then cross
a bare relay, which is the floor. Latency runs from when a frame was due to its
command's arrival, so that stalls count. It means little unless the machine is quiet.`,
		Example: `  ambula bench loop --walkers 200 --seconds 10
  ambula bench loop --walkers 50 --imaging lacunarity
  ambula bench loop --walkers 20 --seconds 1200 --soak`,
		Args: cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.IntVar(&f.Walkers, "walkers", 10, "the `number` of people who walk at once")
	flags.Float64Var(&f.Seconds, "seconds", 10, "how long to measure, after 2 s of warming up")
	flags.StringVar(&f.imaging, "imaging", "", "keep running the example of this image `analysis` as jobs")
	flags.BoolVar(&f.IsSoak, "soak", false, "report memory over time, and leave out the relay")
	flags.BoolVar(&f.NoFloor, "no-floor", false, "leave out the relay")
	flags.StringVar(&f.DataDir, "data", "", "a `folder` on the disk to record to; nothing is left in it (default: the temporary one)")
	flags.StringVar(&f.profile, "cpu-profile", "", "write a profile for go tool pprof to this `file`")
	flags.StringVar(&f.trace, "runtime-trace", "", "write a trace for go tool trace to this `file`")
	flags.BoolVar(&f.asJSON, "json", false, "print the figures as JSON")
	return cmd
}

func (f *benchFlags) run(cmd *cobra.Command) (err error) {
	if f.imaging != "" {
		f.Imaging, err = catalogue.Find(analysis.Image, f.imaging)
	}
	if err = errors.Join(err, f.Validate()); err != nil {
		return cli.Wrong(err)
	}
	stderr := cmd.ErrOrStderr()
	f.NoFloor, f.Services = f.NoFloor || f.IsSoak, f.services
	f.Log = slog.New(slog.NewTextHandler(stderr, &slog.HandlerOptions{Level: slog.LevelError}))
	f.OnStage = func(stage string) { fmt.Fprintln(stderr, "Measuring:", stage) }
	stopProfile, err := capture(f.profile, pprof.StartCPUProfile, pprof.StopCPUProfile)
	if err != nil {
		return fmt.Errorf("--cpu-profile: %w", err)
	}
	defer stopProfile()
	stopTrace, err := capture(f.trace, runtimetrace.Start, runtimetrace.Stop)
	if err != nil {
		return fmt.Errorf("--runtime-trace: %w", err)
	}
	defer stopTrace()
	result, err := loopbench.Run(cmd.Context(), f.Settings)
	switch {
	case cmd.Context().Err() != nil:
		return errors.New("interrupted before the figures were whole")
	case err != nil:
		return err
	case result.Stops > 0 || result.FramesStale > 0:
		cli.Warn(stderr, "the loop fell behind, so stimulation paused or stopped; use fewer walkers, or a quiet machine")
	}
	if f.asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), result)
	}
	return printBench(cmd.OutOrStdout(), result, f.IsSoak)
}

// capture has one of the runtime's recorders write to a file, if one is named, until end is called.
func capture(path string, start func(io.Writer) error, stop func()) (end func(), _ error) {
	if path == "" {
		return func() {}, nil
	}
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	if err := start(file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return func() { stop(); file.Close() }, nil
}

func (f *benchFlags) services(deviceIDs []string) []host.Service {
	var gateway stimulator.Config
	for _, id := range deviceIDs {
		gateway.Devices = append(gateway.Devices, id+"="+stimulator.Emulated)
	}
	services := []host.Service{acquisition.Config{}.Run, gpd.Config{}.Run}
	if f.Imaging != nil {
		services = append(services, imaging.Config{}.Run)
	}
	return append(services, gateway.Run)
}

func printBench(w io.Writer, r *loopbench.Result, isSoak bool) error {
	path := func(l *loopbench.Latency, c loopbench.Cost) string {
		cost := fmt.Sprintf("%.2f cores, %.0f µs and %.0f allocations a frame", c.Cores, c.CPUMicrosPerFrame, c.AllocationsPerFrame)
		if l == nil {
			return "no command came; " + cost
		}
		return fmt.Sprintf("p50 %.2f ms, p99 %.2f ms, worst %.1f ms; %s", l.P50, l.P99, l.Max, cost)
	}
	rows := [][]string{{"walkers", fmt.Sprintf("%d for %g s, simulated", r.Walkers, r.Seconds)}, {"loop", path(r.Loop, r.LoopCost)}}
	if r.FloorCost != nil {
		rows = append(rows, []string{"floor", path(r.Floor, *r.FloorCost)})
	}
	rows = append(rows,
		[]string{"frames", fmt.Sprintf("%d sent, %d lost, %d stale", r.FramesSent, r.FramesLost, r.FramesStale)},
		[]string{"output", fmt.Sprintf("%d pulses, %d stops", r.Pulses, r.Stops)},
		[]string{"memory", fmt.Sprintf("%.2f MB live and %.2f MB resident a walker", r.WalkerMB, r.WalkerResidentMB)})
	if r.ImagingJobs != nil {
		rows = append(rows, []string{"imaging", fmt.Sprintf("%d jobs done", *r.ImagingJobs)})
	}
	if isSoak {
		for _, m := range r.Memory {
			rows = append(rows, []string{fmt.Sprintf("at %.0f s", m.Seconds), fmt.Sprintf("%.1f MB live, %.1f MB resident, %d goroutines", m.LiveMB, m.ResidentMB, m.Goroutines)})
		}
	}
	return cli.PrintTable(w, rows)
}
