package tablesignal

import (
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	// Read as milliseconds, steps of 0.2 or less would mean 5 kHz or more. Longer
	// ones could be either, or a count of rows.
	minUnstatedRateHz = 4.95

	// Unix time from 2001 to 2096, in seconds.
	firstUnixS, lastUnixS = 1e9, 4e9
)

// timing settles the unit of the group's times. When that cannot be told, they
// become a channel, and the rate stays unknown unless the user gave one.
func (g *group) timing(rec *signal.Recording, rateHz float64) signal.Timing {
	if g.clock == nil {
		return g.timingWithoutNames(rec, rateHz)
	}
	if len(g.timesS) == 0 {
		return signal.Timing{}
	}
	isStated := g.clock.IsUnitStated()
	if !isStated {
		isStated = g.scaleUnixTime(rec)
	}
	t := signal.TimingOf(g.timesS)
	if !isStated && (t.RateHz < minUnstatedRateHz || rateHz > 0) {
		if rateHz == 0 {
			rec.Warnf("column %s has no unit, and its steps do not tell; if it is a time, state it with %s or %s", g.time,
				signal.ColumnFlag("time", g.time.Name, signal.Milliseconds), signal.ColumnFlag("time", g.time.Name, signal.Seconds))
		}
		t = signal.Timing{RateHz: rateHz}
		rec.Channels = append(rec.Channels, &signal.Channel{Name: g.time.Name, Timing: t, Samples: signal.SamplesOf(g.timesS)})
		return t
	}
	if rateHz > 0 {
		rec.Warnf("--rate was not used, since column %s gives the times", g.time)
	}
	if rec.Start = g.clock.Midnight(); isUnixTime(t.StartS) {
		rec.Start = time.Unix(0, 0).UTC()
	}
	if at := t.Restart(); at > 0 {
		rec.Warnf("time runs backwards in column %s at sample %d, from %.10g s to %.10g s", g.time, at+1, t.TimesS[at-1], t.TimesS[at])
	}
	return t
}

func isUnixTime(seconds float64) bool { return seconds >= firstUnixS && seconds < lastUnixS }

// scaleUnixTime brings times to seconds if only one unit makes a date of them.
// A device's uptime in microseconds can look like Unix seconds, but for its steps.
func (g *group) scaleUnixTime(rec *signal.Recording) bool {
	for _, unit := range []signal.Unit{signal.Milliseconds, signal.Microseconds, signal.Nanoseconds} {
		if seconds, _ := unit.InSeconds(); isUnixTime(g.timesS[0] * seconds) {
			for i := range g.timesS {
				g.timesS[i] *= seconds
			}
			rec.Warnf("column %s has no unit and was read as Unix time in %s; confirm it with %s", g.time, unit, signal.ColumnFlag("time", g.time.Name, unit))
			return true
		}
	}
	return false
}

// timingWithoutNames takes the first column of a table with no header for
// seconds, if it rises in even steps that can be nothing else.
func (g *group) timingWithoutNames(rec *signal.Recording, rateHz float64) signal.Timing {
	if rateHz > 0 || len(g.columns) < 2 || !g.columns[0].HasNumbers || slices.ContainsFunc(g.columns, func(c *column) bool { return c.Name != "" }) {
		return signal.Timing{RateHz: rateHz}
	}
	first := g.columns[0]
	values := first.samples.Samples().Values()
	if t := signal.TimingOf(values); t.RateHz >= minUnstatedRateHz && len(values) > 2 && slices.IsSorted(values) && t.Gaps() == 0 {
		rec.Warnf("the columns have no names, and the first was read as time in seconds; confirm it with --column time=1:s")
		g.columns = g.columns[1:]
		return t
	}
	for _, value := range values {
		first.samples.Add(value)
	}
	return signal.Timing{}
}
