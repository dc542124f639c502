package cyclogram

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// shortestPhaseS is less than any stance or swing, and more than a bounce of the foot.
const shortestPhaseS = 0.12

var (
	errNoStride = errors.New("no whole stride was found; name a channel that is high while the foot is down with --column contact=NAME, or look at the signals with `ambula inspect`")

	landWords, liftWords = words("strike contact hs ic"), words("off to")
)

// cycle is the times of a foot's landing, its lift and its next landing.
type cycle struct{ landS, liftS, endS float64 }

// edge is a landing or a lift.
type edge struct {
	timeS     float64
	isLanding bool
}

func cyclesOf(edges []edge) (cycles []cycle) {
	for i := 2; i < len(edges); i++ {
		if edges[i-2].isLanding && !edges[i-1].isLanding && edges[i].isLanding {
			cycles = append(cycles, cycle{edges[i-2].timeS, edges[i-1].timeS, edges[i].timeS})
		}
	}
	return cycles
}

// cycles finds a leg's strides by the best sign that the file has of them, and names that sign.
func (w *recording) cycles(side gait.Side, knee *signal.Channel) ([]cycle, string) {
	own := w.of(side)
	if c := w.Assigned("contact"); c != nil && (sideOf(c) == gait.Unstated || sideOf(c) == side) {
		return byLoad(c), c.String()
	}
	contacts, zones := named(own, contactWords), named(own, zoneWords)
	for _, way := range []struct {
		name     string
		isUsable bool
		find     func() []cycle
	}{
		{"5% of the pressures", w.method == paper && len(zones) > 0, func() []cycle { return byLoad(zones...) }},
		{"the gait events", true, func() []cycle { return w.byDetector(side) }},
		{signal.List(contacts), len(contacts) == 1, func() []cycle { return byLoad(contacts...) }},
		{"the file's events", true, func() []cycle { return byEvents(w.Events, side) }},
		{"5% of the pressures", len(named(own, cellWords)) > 1, func() []cycle { return byLoad(named(own, cellWords)...) }},
		{"the knee's angle", knee != nil, func() []cycle { return byKnee(knee) }},
	} {
		if way.isUsable {
			if cycles := way.find(); len(cycles) > 0 {
				return cycles, way.name
			}
		}
	}
	return nil, ""
}

// byDetector finds nothing in a file with no pressure or gyroscope.
func (w *recording) byDetector(side gait.Side) (cycles []cycle) {
	if w.frames == nil {
		found, _ := walk.FromRecording(w.Recording, walk.Options{Side: side})
		w.frames = found.Frames
	}
	found, _ := detect.Events(gait.Detection{Method: gait.Offline}, []gait.Side{side}, w.frames)
	for _, s := range gait.Strides(found.Events, side) {
		end := s.Start + s.Duration()
		cycles = append(cycles, cycle{s.Start.Seconds(), (end - s.Swing()).Seconds(), end.Seconds()})
	}
	return cycles
}

// byLoad has the foot down while the sum of some channels is above 5% of its span.
func byLoad(channels ...*signal.Channel) []cycle {
	all, err := signal.Align(channels...)
	if err != nil {
		return nil
	}
	load := all[0]
	for _, s := range all[1:] {
		floats.Add(load.Values, s.Values)
	}
	present := stats.Present(load.Values)
	// A fifth of any stride is swing, so that quantile is the unloaded sensor.
	low, high := stats.Quantile(present, 0.2), stats.Quantile(present, 0.99)
	var edges []edge
	isDown := len(present) > 0 && present[0] > low+0.05*(high-low)
	for i, value := range load.Values {
		if math.IsNaN(value) || isDown == (value > low+0.05*(high-low)) {
			continue
		}
		if isDown = !isDown; len(edges) > 0 && load.Time(i)-edges[len(edges)-1].timeS < shortestPhaseS {
			edges = edges[:len(edges)-1]
		} else {
			edges = append(edges, edge{load.Time(i), isDown})
		}
	}
	return cyclesOf(edges)
}

func byEvents(events []signal.Event, side gait.Side) []cycle {
	var edges []edge
	for _, e := range events {
		of, key := split(signal.KeyOf(e.Label))
		if isLanding := landWords.MatchString(key); (of == side || of == gait.Unstated) && isLanding != liftWords.MatchString(key) {
			edges = append(edges, edge{e.TimeS, isLanding})
		}
	}
	return cyclesOf(edges)
}

// byKnee takes the knee's fastest flexion before its peak for the lift, and its next full extension for the landing.
func byKnee(knee *signal.Channel) []cycle {
	s, err := knee.Regular()
	if err != nil {
		return nil
	}
	filter, _ := dsp.LowPass(2, 8, s.RateHz) // a slower signal needs none
	x := filter.ZeroPhase(s.Values)
	// The knee is nearer straight than bent for most of a stride, which tells its sign.
	if stats.Mean(x) < stats.Median(x) {
		floats.Scale(-1, x)
	}
	present, speed := stats.Present(x), dsp.Derivative(x, s.RateHz)
	width := stats.Quantile(present, 0.99) - stats.Quantile(present, 0.01)
	var edges []edge
	for _, peak := range dsp.Peaks(x, dsp.PeakRule{MinProminence: 0.6 * width}) {
		lift, land := peak.Index, peak.Index
		for lift > 0 && (x[lift] > peak.Height-width/10 || speed[lift-1] > speed[lift]) {
			lift--
		}
		for land+1 < len(x) && (x[land] > peak.Height-width/2 || x[land+1] < x[land]) {
			land++
		}
		edges = append(edges, edge{s.Time(lift), false}, edge{s.Time(land), true})
	}
	slices.SortStableFunc(edges, func(a, b edge) int { return cmp.Compare(a.timeS, b.timeS) })
	return cyclesOf(edges)
}

// steady leaves out pauses and stumbles and, as the paper does, the first stride and the last.
func steady(cycles []cycle) []cycle {
	if len(cycles) >= 5 {
		cycles = cycles[1 : len(cycles)-1]
	}
	lengths := make([]float64, len(cycles))
	for i, c := range cycles {
		lengths[i] = c.endS - c.landS
	}
	usual := stats.Median(lengths)
	return slices.DeleteFunc(cycles, func(c cycle) bool {
		return c.endS-c.landS > 1.6*usual || c.endS-c.landS < usual/1.6 || min(c.liftS-c.landS, c.endS-c.liftS) < shortestPhaseS
	})
}
