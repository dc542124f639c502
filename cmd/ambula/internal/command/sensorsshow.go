package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

type sensorsShowFlags struct {
	place         placeFlags
	live          liveFlags
	isRaw, asJSON bool
}

func sensorsShowCommand() *cobra.Command {
	var f sensorsShowFlags
	cmd := &cobra.Command{
		Use:   "show SENSOR",
		Short: "Show a sensor's live values, to check its map",
		Long: `Shows each channel, and what the map makes of them, until Ctrl-C or --seconds.
Press each part of the insole, and see its value rise. Lift the toes, and see
the gyroscope go positive. It ends with status 1 if the sensor is not ready.

` + sensorKinds,
		Example: `  ambula sensors show serial:/dev/ttyACM0 --map insole.yaml
  ambula sensors show lsl:type=EMG --raw --seconds 3 --json`,
		Args:              cli.Takes("SENSOR"),
		ValidArgsFunction: completeSensor,
		RunE:              f.show,
	}
	flags := cmd.Flags()
	addMapFlag(flags, &f.place.sensors)
	addLSLFlags(flags, &f.place.sensors)
	f.live.add(flags, &f.place)
	flags.BoolVar(&f.isRaw, "raw", false, "it is no insole: show its channels alone")
	flags.StringVar(&f.place.server, "server", "", "show a sensor of the service at this gRPC `address`")
	cli.AddJSONFlag(flags, &f.asJSON)
	return cmd
}

func (f *sensorsShowFlags) show(cmd *cobra.Command, args []string) error {
	if f.isRaw {
		f.place.sensors.Signals = args
	} else {
		f.place.sensors.Sensors = args
	}
	ids, err := f.live.choose(&f.place)
	if err != nil {
		return err
	}
	at, err := f.place.openAcquisition(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	defer at.close()
	view, err := f.watch(cmd.Context(), at.Acquisition, ids[0], &screen{w: cmd.ErrOrStderr(), drawnAt: time.Now()})
	if err != nil {
		return err
	}
	if f.asJSON {
		err = cli.PrintJSON(cmd.OutOrStdout(), view)
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), view.text())
	}
	if !view.Ready {
		return errors.Join(err, fmt.Errorf("sensor %s: %s", ids[0], view.Problem))
	}
	return err
}

func (f *sensorsShowFlags) watch(ctx context.Context, client pb.AcquisitionServiceClient, id string, s *screen) (*sensorView, error) {
	defer s.erase()
	watching, cancel := context.WithCancel(ctx)
	defer cancel()
	view, start := newSensorView(id), time.Now()
	stream, err := client.WatchSensor(watching, &pb.WatchSensorRequest{SensorId: id})
	for err == nil && (f.live.seconds == 0 || time.Since(start) < gait.Seconds(f.live.seconds)) {
		var state *pb.WatchSensorResponse
		if state, err = stream.Recv(); err == nil {
			view.update(state, time.Since(start))
			s.draw(view.status() + view.text())
		}
	}
	if ctx.Err() != nil {
		return view, nil // Ctrl-C is the usual end
	}
	return view, explainAcquisition(err)
}

// screen redraws a text on a terminal. Anything else gets its first line once a second.
type screen struct {
	w       io.Writer
	lines   int
	drawnAt time.Time
}

func (s *screen) draw(text string) {
	lines := strings.Split(strings.TrimRight(cli.Printable(text), "\n"), "\n")
	width := cli.TerminalWidth(s.w)
	if width == 0 {
		if time.Since(s.drawnAt) >= time.Second {
			s.drawnAt = time.Now()
			fmt.Fprintln(s.w, lines[0])
		}
		return
	}
	// Lines are broken here, since one that the terminal wraps or scrolls away cannot be erased.
	var rows []string
	for _, line := range lines {
		runes := []rune(line)
		for ; len(runes) >= width && width > 1; runes = runes[width-1:] {
			rows = append(rows, string(runes[:width-1]))
		}
		rows = append(rows, string(runes))
	}
	if file, ok := s.w.(*os.File); ok {
		if _, height, _ := term.GetSize(int(file.Fd())); height > 2 && len(rows) >= height {
			rows = append(rows[:height-2], "…")
		}
	}
	fmt.Fprintln(s.w, s.eraser()+strings.Join(rows, "\n"))
	s.lines = len(rows)
}

func (s *screen) eraser() string {
	if s.lines == 0 {
		return ""
	}
	return fmt.Sprintf("\r\x1b[%dA\x1b[J", s.lines)
}

func (s *screen) erase() {
	fmt.Fprint(s.w, s.eraser())
	s.lines = 0
}
