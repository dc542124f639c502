package acquisition_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

// plugIn puts a board that prints a line for each sample at path.
func plugIn(t *testing.T, path string, line func(n int) string) (unplug func()) {
	board, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	must(term.MakeRaw(int(port.Fd())))
	must(0, os.Symlink(port.Name(), path))
	stop := pace(t, func(n int, _ time.Duration) { _, _ = board.WriteString(line(n)) })
	unplug = func() {
		stop()
		_, _, _ = os.Remove(path), board.Close(), port.Close()
	}
	t.Cleanup(unplug)
	return unplug
}

func TestTwoBoardsAreTwoFeetAndOutliveAPulledCable(t *testing.T) {
	t.Parallel()
	leftPort, rightPort := filepath.Join(t.TempDir(), "l"), filepath.Join(t.TempDir(), "r")
	s := serve(t, acquisition.Config{
		Sensors: []string{"left=serial:" + leftPort, "right=serial:" + rightPort + "@57600"},
		Maps:    []string{"right=" + mapFile(t, "foot: {heel: 1, gyro: {channel: 2, unit: deg/s, scale: 0.5}}")},
	})
	s.watchUntil("left", hasProblem("there is no such port"))
	named := func(n int) string {
		if n%30 == 29 {
			return "\xfe\x00 brownout\n"
		}
		return fmt.Sprintf("millis:%d heel:1 gyro_dps:10\r\n", 10*n)
	}
	unplug := plugIn(t, leftPort, named)
	plugIn(t, rightPort, func(int) string { return "2,40\n" })

	next := s.start("a", live("left right", left, right))
	s.awaitNotice("sensor right: it gives no times")
	s.awaitNotice("is not like the others")
	unplug()
	s.awaitNotice("sensor left: it was lost")
	before := s.state("a").GetFramesSent()
	plugIn(t, leftPort, named)
	for f := next(); f.GetSequence() <= before || f.GetFrame().GetSide() != left; {
		f = next()
	}

	latest := map[pb.Side]int64{}
	for _, f := range s.stop("a").frames {
		last, isLater := latest[f.GetSide()]
		if foot := float64(f.GetSide()); f.GetHeel() != foot || f.GetGyroDps() != 10*foot || isLater && f.GetTimeNs() <= last {
			t.Fatalf("got %v after %d ns", f, last)
		}
		latest[f.GetSide()] = f.GetTimeNs()
	}
	if len(latest) != 2 {
		t.Errorf("the feet are %v", latest)
	}
}
