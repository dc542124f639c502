package walkreport

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// view is a walk sorted by leg and muscle, on the figures' time.
type view struct {
	Walk
	legs []leg
	span plot.Range // in seconds
}

type leg struct {
	side    gait.Side
	clock   clock
	frames  []gait.Frame
	events  []gait.Event
	strides []gait.Stride
	muscles []muscle
	sensors []sensorGroup // those that measured anything
}

// muscle is a channel and the pulses that it got.
type muscle struct {
	Channel
	timesS, currentsMA []float64
	peak               stim.Milliamps
	microcoulombs      float64
}

func newView(walk Walk) view {
	v := view{Walk: walk, span: plot.Range{Min: math.Inf(1), Max: math.Inf(-1)}}
	sides := walk.Sides
	if len(sides) == 0 {
		sides = gait.Sides(walk.Frames)
	}
	if len(sides) == 0 {
		sides = []gait.Side{gait.Unstated}
	}
	// A file's own times are kept, to match its events.csv, unless they are dates.
	var zero time.Duration
	if len(walk.Frames) > 0 && walk.Frames[0].Time.Abs() > longestPause {
		zero = walk.Frames[0].Time
	}
	for i, side := range sides {
		l := newLeg(walk, side, zero)
		// The first leg also takes the pulses of no followed leg: none may go unreported.
		l.muscles = musclesOf(walk, l.clock, func(s gait.Side) bool {
			return s == side || i == 0 && !slices.Contains(sides, s)
		})
		if n := len(l.frames); n > 0 {
			v.span.Min = min(v.span.Min, l.frames[0].Time.Seconds())
			v.span.Max = max(v.span.Max, l.frames[n-1].Time.Seconds())
		}
		v.legs = append(v.legs, l)
	}
	if v.span.Min > v.span.Max {
		v.span = plot.Range{}
	}
	return v
}

func newLeg(walk Walk, side gait.Side, zero time.Duration) leg {
	l := leg{side: side}
	l.frames, l.clock = straighten(gait.OfSide(walk.Frames, side), zero)
	l.sensors = sensorsIn(l.frames)
	follow := l.clock.follower()
	for _, e := range walk.Events {
		if e.Side == side && e.Phase < gait.PhaseCount {
			e.Time = follow(e.Time)
			l.events = append(l.events, e)
		}
	}
	l.strides = gait.Strides(l.events, side)
	return l
}

func musclesOf(walk Walk, c clock, isOurs func(gait.Side) bool) []muscle {
	var muscles []muscle
	for _, channel := range walk.Channels {
		if isOurs(channel.Side) {
			muscles = append(muscles, muscle{Channel: channel})
		}
	}
	follow := c.follower()
	for _, p := range walk.Pulses {
		if !isOurs(p.Side) {
			continue
		}
		i := slices.IndexFunc(muscles, func(m muscle) bool { return m.Number == p.Channel })
		if i < 0 {
			i = len(muscles)
			muscles = append(muscles, muscle{Channel: Channel{Number: p.Channel, Muscle: p.Muscle, Side: p.Side, Width: p.Width}})
		}
		m := &muscles[i]
		m.timesS = append(m.timesS, follow(p.Time).Seconds())
		m.currentsMA = append(m.currentsMA, float64(p.Current))
		m.peak = max(m.peak, p.Current)
		m.microcoulombs += p.Microcoulombs()
	}
	slices.SortStableFunc(muscles, func(a, b muscle) int { return cmp.Compare(a.Number, b.Number) })
	return muscles
}

// perStride measures each stride.
func perStride(strides []gait.Stride, measure func(gait.Stride) float64) []float64 {
	values := make([]float64, len(strides))
	for i, s := range strides {
		values[i] = measure(s)
	}
	return values
}

func strideSeconds(s gait.Stride) float64 { return s.Duration().Seconds() }

// percentOf is zero for a stride of no length, which only a faulty clock gives.
func percentOf(s gait.Stride, part time.Duration) float64 {
	if s.Duration() <= 0 {
		return 0
	}
	return 100 * part.Seconds() / s.Duration().Seconds()
}
