package command

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// rateOver is the number of a sensor's states over which its rate is measured.
const rateOver = 30

// sensorView is what `sensors show` has seen of a sensor, and what its --json prints.
type sensorView struct {
	ID       string      `json:"id"`
	Name     string      `json:"name"`
	Ready    bool        `json:"ready"`
	Problem  string      `json:"problem,omitempty"`
	Warnings []string    `json:"warnings"`
	RateHz   float64     `json:"rate_hz"`
	DelayMS  float64     `json:"delay_ms"`
	Samples  uint64      `json:"samples"`
	Skipped  uint64      `json:"skipped"`
	Mapped   []seenValue `json:"mapped"`
	Channels []seenValue `json:"channels"`

	counts []sampleCount
}

type sampleCount struct {
	samples uint64
	at      time.Duration
}

// seenValue has a channel's latest value, and the least and greatest that were shown.
type seenValue struct {
	Name  string   `json:"name"`
	Unit  string   `json:"unit,omitempty"`
	Value *float64 `json:"value,omitempty"`
	Text  string   `json:"text,omitempty"`
	Min   *float64 `json:"min,omitempty"`
	Max   *float64 `json:"max,omitempty"`
}

func newSensorView(id string) *sensorView {
	return &sensorView{ID: id, Problem: "it was not reached", Warnings: []string{}, Mapped: []seenValue{}, Channels: []seenValue{}}
}

func (v *seenValue) see(value float64) {
	if v.Value = nil; !gait.Measured(value) {
		return
	}
	if v.Value = &value; v.Min == nil {
		v.Min, v.Max = &value, &value
	}
	v.Min, v.Max = new(min(*v.Min, value)), new(max(*v.Max, value))
}

func (v *sensorView) update(s *pb.WatchSensorResponse, at time.Duration) {
	v.Name, v.Ready, v.Problem, v.Warnings = s.GetSignal().GetName(), s.GetReady(), s.GetProblem(), append([]string{}, s.GetWarnings()...)
	v.Samples, v.Skipped, v.DelayMS = s.GetSamples(), s.GetSkipped(), round(s.GetDelayMs(), 1)
	if v.Samples > 0 {
		v.counts = append(v.counts[max(len(v.counts)-rateOver, 0):], sampleCount{v.Samples, at})
		if first := v.counts[0]; at > first.at {
			v.RateHz = round(float64(v.Samples-first.samples)/(at-first.at).Seconds(), 1)
		}
	}
	channels := s.GetSignal().GetChannels()
	if len(channels) != len(v.Channels) {
		v.Channels = make([]seenValue, len(channels))
	}
	for i, c := range channels {
		v.Channels[i].Name, v.Channels[i].Unit = c.GetLabel(), c.GetUnit()
		if i < len(s.GetValues()) {
			v.Channels[i].see(s.GetValues()[i])
		} else if i < len(s.GetTexts()) {
			v.Channels[i].Text = s.GetTexts()[i]
		}
	}
	for i := range v.Mapped {
		v.Mapped[i].Value = nil
	}
	for _, m := range s.GetFrames() {
		f, _ := wire.ToFrame(m)
		v.seeMapped(f.Side, "heel", "", f.Heel)
		v.seeMapped(f.Side, "metatarsal", "", f.Metatarsal)
		v.seeMapped(f.Side, "toe", "", f.Toe)
		v.seeMapped(f.Side, "gyro", "deg/s", f.GyroDPS)
	}
}

func (v *sensorView) seeMapped(side gait.Side, name, unit string, value float64) {
	if !gait.Measured(value) {
		return
	}
	if side != gait.Unstated {
		name = side.String() + " " + name
	}
	at := slices.IndexFunc(v.Mapped, func(seen seenValue) bool { return seen.Name == name })
	if at < 0 {
		at, v.Mapped = len(v.Mapped), append(v.Mapped, seenValue{Name: name, Unit: unit})
	}
	v.Mapped[at].see(value)
}

// status is the line above the live values.
func (v *sensorView) status() string {
	if v.Ready {
		return "Ready. Ctrl-C ends.\n"
	}
	return "Not ready: " + v.Problem + "\n"
}

func (v *sensorView) text() string {
	if len(v.Channels) == 0 {
		return ""
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %.0f samples/s, %g ms late, %d skipped\n", cli.Printable(v.Name), v.RateHz, v.DelayMS, v.Skipped)
	cli.Warn(&text, v.Warnings...)
	var rows [][]string
	if len(v.Mapped) > 0 {
		rows = append(rows, []string{"", "MAPPED", "UNIT", fmt.Sprintf("%10s%10s%10s", "NOW", "MIN", "MAX")})
	}
	for _, seen := range v.Mapped {
		rows = append(rows, seen.row(""))
	}
	rows = append(rows, []string{"#", "CHANNEL", "UNIT", fmt.Sprintf("%10s%10s%10s", "NOW", "MIN", "MAX")})
	for i, seen := range v.Channels {
		rows = append(rows, seen.row(strconv.Itoa(i+1)))
	}
	_ = cli.PrintTable(&text, rows) // a builder takes all
	return text.String()
}

func (v *seenValue) row(number string) []string {
	if v.Text != "" {
		return []string{number, v.Name, v.Unit, v.Text}
	}
	cell := func(value *float64) string {
		if value == nil {
			return "-"
		}
		return fmt.Sprintf("%.5g", *value)
	}
	return []string{number, v.Name, v.Unit, fmt.Sprintf(" %9s %9s %9s", cell(v.Value), cell(v.Min), cell(v.Max))}
}
