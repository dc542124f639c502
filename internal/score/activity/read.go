package activity

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// maxSamples of an axis, gaps included, are a week at 100 Hz and a little more.
	maxSamples = 64_000_000
	maxDays    = 31
	minRateHz  = 4
	// No accelerometer on a person reads more than mostG.
	mostG = 1000
)

// perG is what a sensor at rest reads in each unit that --unit takes.
var perG = map[string]float64{"g": 1, "m/s2": 9.80665, "mg": 1000}

// source is what a user may say about a recording.
type source struct {
	reading      score.Reading
	unit, labels string
	classes      []string
}

func (s *source) params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Choice("unit", &s.unit, "the unit of the axes, in place of the file's own", "g", "m/s2", "mg"),
		analysis.Text("labels", &s.labels, "the column that says what the person did, unless it is named activity, label or class"),
		analysis.List("class", &s.classes, "use only this label, or give it a name as LABEL=NAME; labels with one name are joined"),
	}, s.reading.Params()...)
}

// motion is a recording's three axes in g, on an even grid with NaN in its gaps.
type motion struct {
	path           string
	axes           [3][]float64
	zero           time.Time
	startS, rateHz float64
	// hasGravity is false if the device has taken it off.
	hasGravity bool
	spans      []span
	warnings   []string
}

func (m *motion) warnf(format string, args ...any) {
	m.warnings = append(m.warnings, m.path+": "+fmt.Sprintf(format, args...))
}

func (m *motion) seconds() int { return int(float64(len(m.axes[0]))/m.rateHz + 1e-6) }

// second returns the samples of an axis in one second from the start.
func (m *motion) second(axis, second int) []float64 {
	at := func(second int) int { return min(int(math.Ceil(float64(second)*m.rateHz-1e-6)), len(m.axes[axis])) }
	return m.axes[axis][at(second):at(second+1)]
}

func (s *source) read(path string) (*motion, error) {
	options, err := s.reading.Options()
	if err != nil {
		return nil, err
	}
	rec, err := signalfile.Read(path, options)
	if err != nil {
		return nil, err
	}
	m := &motion{path: path, zero: rec.Start, warnings: rec.Warnings}
	channels, err := m.findAxes(rec)
	if err == nil {
		err = m.align(channels)
	}
	if err == nil {
		err = m.scale(channels, s.unit)
	}
	if err == nil {
		m.spans, err = s.findLabels(rec, channels[0])
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

var (
	// axisName splits a key around its axis: "ax", "acc_x_mg", "x_axis", "left_accel_x".
	axisName     = regexp.MustCompile(`^(|.*_|a|(?:.*_)?acc[a-z]*|g_f)([xyz])((?:_.*|acc[a-z]*)?)$`)
	acceleration = regexp.MustCompile(`acc|^a_?\?|^g_f\?`)
	bareAxis     = regexp.MustCompile(`^(axis_)?\?(_axis|_value|_mg)?$`)
)

// findAxes takes the three channels that differ only in their axis, and look most like an accelerometer's.
func (m *motion) findAxes(rec *signal.Recording) ([]*signal.Channel, error) {
	const cure = "name them with --column x=NAME --column y=NAME --column z=NAME"
	if chosen := []*signal.Channel{rec.Assigned("x"), rec.Assigned("y"), rec.Assigned("z")}; !slices.Equal(chosen, make([]*signal.Channel, 3)) {
		if slices.Contains(chosen, nil) || chosen[0] == chosen[1] || chosen[1] == chosen[2] || chosen[0] == chosen[2] {
			return nil, errors.New("it takes three different axes; " + cure)
		}
		return chosen, nil
	}
	sensors := map[string][]*signal.Channel{}
	for _, c := range rec.Channels {
		if parts := axisName.FindStringSubmatch(c.Key()); parts != nil {
			name := parts[1] + "?" + parts[3]
			if sensors[name] == nil {
				sensors[name] = make([]*signal.Channel, 3)
			}
			sensors[name][parts[2][0]-'x'] = c
		}
	}
	var named, bare []*signal.Channel
	for _, name := range slices.Sorted(maps.Keys(sensors)) {
		switch axes := sensors[name]; {
		case slices.Contains(axes, nil):
		case acceleration.MatchString(name) || statedPerG(axes[0]) > 0:
			named = append(named, axes...)
		case bareAxis.MatchString(name) && axes[0].Unit == "":
			bare = axes
		}
	}
	switch {
	case len(named) == 3:
		return named, nil
	case len(named) > 3:
		return nil, fmt.Errorf("there are several accelerometers, in %s; choose the axes of one, and %s", signal.List(named), cure)
	case bare != nil:
		return bare, nil
	case len(rec.Channels) == 3 && len(sensors) == 0:
		m.warnf("%s were taken for the axes x, y and z; to confirm it, %s", signal.List(rec.Channels), cure)
		return rec.Channels, nil
	}
	return nil, fmt.Errorf("there are no three axes of an accelerometer among %s; %s", signal.List(rec.Channels), cure)
}

func (m *motion) align(channels []*signal.Channel) error {
	for _, c := range channels {
		if err := c.CheckTimes(); err != nil {
			return err
		} else if c.RateHz < minRateHz {
			return fmt.Errorf("channel %s has %.3g samples a second, and it takes %d; export the raw acceleration, or check the unit of time", c, c.RateHz, minRateHz)
		}
		if spanS := c.Time(max(c.Len()-1, 0)) - c.StartS; spanS > maxDays*24*3600 || max(spanS*c.RateHz, float64(c.Len())) > maxSamples {
			return fmt.Errorf("it is past the limit of %d days or %d samples of an axis, gaps included; split it", maxDays, maxSamples)
		}
	}
	aligned, err := signal.Align(channels...)
	if err != nil {
		return err
	}
	m.startS, m.rateHz = aligned[0].StartS, aligned[0].RateHz
	for axis, series := range aligned {
		m.axes[axis] = series.Values
	}
	return nil
}

// statedPerG is what a channel reads for 1 g, or 0 if its file does not say.
func statedPerG(c *signal.Channel) float64 {
	if factor, isAcceleration := signal.Gravities.Factor(c.Unit); isAcceleration {
		return factor
	}
	if unit := signal.KeyOf(string(c.Unit)); unit == "m_g" || unit == "mg" || unit == "milli_g" || strings.HasSuffix(c.Key(), "_mg") {
		return perG["mg"]
	}
	return 0
}

// gravity is the usual length of a second's mean acceleration.
func (m *motion) gravity() float64 {
	var lengths []float64
	for second := 0; second < m.seconds(); second += 1 + m.seconds()/5000 {
		mean := vector{stats.Mean(m.second(0, second)), stats.Mean(m.second(1, second)), stats.Mean(m.second(2, second))}
		lengths = append(lengths, mean.length())
	}
	return stats.Median(lengths)
}

// scale brings the axes to g. With no unit stated, gravity tells which it is.
func (m *motion) scale(channels []*signal.Channel, unit string) error {
	if unit == "" && slices.ContainsFunc(channels, func(c *signal.Channel) bool { return statedPerG(c) == 0 }) {
		gravity := m.gravity()
		for name, size := range perG {
			if math.Abs(gravity/size-1) < 0.15 {
				unit = name
			}
		}
		if unit == "" && !math.IsNaN(gravity) {
			return fmt.Errorf("%s have no unit of acceleration, and their usual size of %.3g is not that of gravity in g, m/s² or mg; convert them, or give --unit", signal.List(channels), gravity)
		}
		m.warnf("the axes have no unit, and were taken to be in %s by the size of gravity; confirm it with --unit %[1]s", unit)
	}
	for axis, c := range channels {
		size, isGiven := perG[unit]
		if !isGiven {
			size = statedPerG(c)
		}
		floats.Scale(1/size, m.axes[axis])
	}
	switch gravity := m.gravity(); {
	case math.IsNaN(gravity):
		return errors.New("there is not one second with all three axes; record for longer")
	case gravity > 2:
		return fmt.Errorf("its usual acceleration would be %.3g g, and gravity is 1 g; give the right unit with --unit", gravity)
	case gravity < 0.7:
		m.warnf("its usual acceleration is %.2g g, so gravity has been taken off, or the unit is wrong; check --unit", gravity)
	default:
		m.hasGravity = true
	}
	for axis, values := range m.axes {
		if at := slices.IndexFunc(values, func(v float64) bool { return math.Abs(v) > mostG }); at >= 0 {
			return fmt.Errorf("channel %s reads %.3g g at %.10g s, which no worn sensor does; empty that cell", channels[axis], values[at], m.startS+float64(at)/m.rateHz)
		}
	}
	return nil
}
