package cyclogram

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	// longestBridgeS is a gap too short to change a loop.
	longestBridgeS = 0.05
	// cutoffHz keeps the movement, and takes out the shock of landing, whose height would set a range.
	cutoffHz = 6
)

// leg is one leg's signals on one grid of time, cut into strides.
type leg struct {
	side     gait.Side
	channels []*signal.Channel
	signals  [][]float64
	// joints has the angle of each of jointNames, or nil.
	joints  [][]float64
	strides []stride
	// cutBy names what the strides were found by.
	cutBy string

	axes      axes
	loops     loops
	reference *leg
}

// stride holds indices of samples: stance is from land to lift, and swing from there to end.
type stride struct {
	startS          float64
	land, lift, end int
}

func legName(side gait.Side) string {
	if side == gait.Unstated {
		return "leg"
	}
	return side.String() + " leg"
}

func (l *leg) name() string { return legName(l.side) }

// keys names the signals without their side.
func (l *leg) keys() []string {
	keys := make([]string, len(l.channels))
	for i, c := range l.channels {
		keys[i] = keyOf(c)
	}
	return keys
}

func (w *recording) leg(side gait.Side) (*leg, error) {
	joints := w.joints(side)
	channels, err := w.signals(side, joints)
	if err != nil {
		return nil, err
	}
	needed := slices.Concat(channels, where(joints, func(c *signal.Channel) bool { return c != nil }))
	if len(needed)*slices.MaxFunc(needed, func(a, b *signal.Channel) int { return a.Len() - b.Len() }).Len() > maxValues {
		return nil, fmt.Errorf("its signals have more than %d samples in all; cut the walk, or choose fewer with --channel", maxValues)
	}
	all, err := signal.Align(needed...)
	if err != nil {
		return nil, err
	}
	l := &leg{side: side, channels: channels, joints: make([][]float64, len(joints))}
	var smoothing dsp.Filter
	if w.method == matched {
		smoothing, _ = dsp.LowPass(2, cutoffHz, all[0].RateHz) // a slower signal needs none
	}
	for i := range all {
		s := &all[i]
		s.Values = dsp.Bridge(s.Values, int(longestBridgeS*s.RateHz))
		if i < len(channels) {
			l.signals = append(l.signals, smoothing.ZeroPhase(s.Values))
		}
		if joint := slices.Index(joints, needed[i]); joint >= 0 {
			l.joints[joint] = s.Values
		}
	}
	var cycles []cycle
	cycles, l.cutBy = w.cycles(side, joints[1])
	grid, gapped := all[0], 0
	at := func(timeS float64) int { return int(math.Round((timeS - grid.StartS) * grid.RateHz)) }
	for _, c := range steady(cycles) {
		s := stride{c.landS, at(c.landS), at(c.liftS), at(c.endS)}
		switch {
		case s.land < 0 || s.end >= len(grid.Values) || min(s.lift-s.land, s.end-s.lift) < 2:
		case slices.ContainsFunc(all, func(series signal.Series) bool { return floats.HasNaN(series.Values[s.land : s.end+1]) }):
			gapped++
		default:
			l.strides = append(l.strides, s)
		}
	}
	if gapped > 0 {
		w.warn("strides of the %s that have a gap were left out: %d", l.name(), gapped)
	}
	if len(l.strides) == 0 {
		return nil, errNoStride
	}
	l.axes, err = fitAxes(l)
	return l, err
}

// project draws the leg's strides on its axes.
func (l *leg) project() {
	l.loops = newLoops(l.axes.scores(0, l.signals), l.axes.scores(1, l.signals), l.strides)
}

// overlay puts the leg on its reference's axes or, by the paper, only turns its own the same way.
func (l *leg) overlay(m method) error {
	keys, theirs := l.keys(), l.reference.keys()
	if !slices.Equal(slices.Sorted(slices.Values(keys)), slices.Sorted(slices.Values(theirs))) {
		return fmt.Errorf("the reference has %s, and the walk %s; choose signals that both have with --channel", signal.List(l.reference.channels), signal.List(l.channels))
	}
	order := make([]int, len(keys))
	for i, key := range keys {
		order[i] = slices.Index(theirs, key)
		theirs[order[i]] = "\x00" // two channels may have one key
	}
	if borrowed := l.reference.axes.reordered(order); m == matched {
		borrowed.scaler = l.axes.scaler
		l.axes = borrowed
	} else {
		l.axes.match(borrowed, false)
	}
	l.project()
	return nil
}
