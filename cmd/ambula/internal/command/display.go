package command

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/therapy"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// display shows a walk as it goes: a line for each leg that is redrawn on a
// terminal, and otherwise a plain line for each change of phase.
type display struct {
	w        io.Writer
	channels []stim.Channel
	start    time.Time

	linesDrawn int
	phases     map[pb.Side]pb.Phase
	lastNotice gait.Notice
}

func newDisplay(w io.Writer, channels []stim.Channel) *display {
	return &display{w: w, channels: channels, start: time.Now(), phases: map[pb.Side]pb.Phase{}}
}

func (d *display) show(s therapy.Status) {
	var text strings.Builder
	width := cli.TerminalWidth(d.w)
	text.WriteString(d.erase())
	if notices := s.Walk.GetNotices(); len(notices) > 0 {
		if latest := wire.ToNotice(notices[len(notices)-1]); latest != d.lastNotice {
			d.lastNotice = latest
			text.WriteString(cli.Printable(therapy.Tell([]gait.Notice{latest})[0]) + "\n")
		}
	}
	for _, leg := range s.Walk.GetLegs() {
		line := []rune(d.line(leg, s.Device.GetCurrentMa()))
		if width > 0 {
			line = line[:min(len(line), width-1)]
			d.linesDrawn++
		} else if d.phases[leg.GetSide()] == leg.GetPhase() {
			continue
		}
		d.phases[leg.GetSide()] = leg.GetPhase()
		text.WriteString(string(line) + "\n")
	}
	_, _ = io.WriteString(d.w, text.String()) // a walk does not depend on being watched
}

func (d *display) line(leg *pb.LegState, currents []float64) string {
	side := wire.ToSide(leg.GetSide())
	var active []string
	for _, c := range d.channels {
		if c.Side == side && c.Number <= len(currents) && currents[c.Number-1] > 0 {
			active = append(active, fmt.Sprintf("%s %g mA", c.Muscle, currents[c.Number-1]))
		}
	}
	line := fmt.Sprintf("%5.1f s  %-5v  strides %-3d  %-14v  %s",
		time.Since(d.start).Seconds(), side, leg.GetStrides(), wire.ToPhase(leg.GetPhase()), strings.Join(active, ", "))
	return strings.TrimRight(line, " ")
}

// erase returns the codes that clear what was drawn.
func (d *display) erase() string {
	if d.linesDrawn == 0 {
		return ""
	}
	codes := fmt.Sprintf("\r\x1b[%dA\x1b[J", d.linesDrawn)
	d.linesDrawn = 0
	return codes
}

func (d *display) close() { _, _ = io.WriteString(d.w, d.erase()) }
