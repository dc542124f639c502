package hrv

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

type source string

const auto, fromIntervals, fromBeats, fromECG source = "auto", "intervals", "beats", "ecg"

const (
	minIntervals, maxIntervals = 20, 2_000_000
	maxDurationS               = 15 * 24 * 3600
	// No heart keeps up intervals outside these.
	shortestMS, longestMS = 200, 3000
	// beatSymbols are PhysioNet's for a beat, and normalSymbols those for one that starts in the sinus node.
	beatSymbols, normalSymbols = "NLRBAaJSVrFejnE/fQ?", "NLRB"
)

var (
	intervalName = regexp.MustCompile(`(^|_)(rri?|r_r|nni?|ibi|intervals?)(_|$)`)
	beatName     = regexp.MustCompile(`^(samples?|r_?peaks?|peaks?|beats?|beat_times?)$`)
	leadName     = regexp.MustCompile(`(^|_)e[ck]g|^(lead_)?(ml_?)?(i{1,3}|a_?v_?[rlf]|v_?\d?|mcl_?\d)$`)
)

// interval is the time between two beats.
type interval struct {
	endS, ms float64
	// isMarked says that the file itself calls one of the two beats abnormal.
	isMarked, isNormal bool
}

// rhythm is the intervals of a recording, in order.
type rhythm struct {
	intervals []interval
	origin    string
	// ecg has no values unless the beats were found in it.
	ecg  signal.Series
	lead *signal.Channel
}

func first(rec *signal.Recording, name *regexp.Regexp) *signal.Channel {
	for _, c := range rec.Channels {
		if s := c.Summary(); name.MatchString(c.Key()) && s.Missing < c.Len() {
			return c
		}
	}
	return nil
}

func (r *runner) read(rec *signal.Recording) (_ *rhythm, err error) {
	named := map[source]*signal.Channel{
		fromIntervals: cmp.Or(rec.Assigned("rr"), first(rec, intervalName)), fromECG: cmp.Or(rec.Assigned("ecg"), first(rec, leadName)), fromBeats: first(rec, beatName),
	}
	var c *signal.Channel
	switch {
	case r.channel != "":
		if c, err = rec.Channel(r.channel); err != nil {
			return nil, err
		}
	case len(rec.Channels) == 1 && r.source != fromBeats:
		c = rec.Channels[0]
	case r.source != auto:
		c = named[r.source]
	default:
		c = cmp.Or(rec.Assigned("ecg"), named[fromIntervals], named[fromECG], named[fromBeats])
	}
	kind := r.source
	if kind == auto {
		kind = kindOf(rec, c)
	}
	switch {
	case c == nil && kind == fromBeats && len(rec.Events) > 0:
		return annotated(rec.Events)
	case c == nil || kind == auto:
		return nil, fmt.Errorf("there is no ECG, and no list of intervals or beats, among %s; name it with --channel and --source", signal.List(rec.Channels))
	case kind == fromIntervals:
		return listed(c)
	case kind == fromBeats:
		return tabled(rec, c)
	}
	return detected(c)
}

func kindOf(rec *signal.Recording, c *signal.Channel) source {
	switch {
	case c == nil && len(rec.Channels) == 0:
		return fromBeats
	case c == nil:
		return auto
	case c == rec.Assigned("rr") || intervalName.MatchString(c.Key()):
		return fromIntervals
	case beatName.MatchString(c.Key()):
		return fromBeats
	case c.RateHz >= minECGRateHz/2 || leadName.MatchString(c.Key()):
		return fromECG
	}
	return fromIntervals
}

// listed reads intervals. Seconds and milliseconds cannot be mistaken for each other, so no unit is needed.
func listed(c *signal.Channel) (*rhythm, error) {
	if c.Len() > maxIntervals {
		return nil, errTooLong
	}
	values := c.Values()
	median := stats.Median(stats.Present(values))
	factor, isTime := c.Unit.Factor(signal.Milliseconds)
	if !isTime {
		if factor = 1; median < 10 {
			factor = 1000
		}
	}
	if usualMS := median * factor; !(usualMS >= shortestMS && usualMS <= longestMS) || !isTime && c.Unit != "" {
		return nil, fmt.Errorf("column %s has a median of %.4g %s, which is no interval between heartbeats; state its unit as in --column rr=NAME:ms, or give --rate if it is an ECG", c, median, c.Unit)
	}
	h, endS := &rhythm{origin: "the intervals in " + c.Name}, 0.0
	for _, v := range values {
		// Rounding keeps a difference of just 50 ms from counting as more.
		ms := math.Round(v*factor*1e6) / 1e6
		if !(ms > 0) {
			ms = math.NaN() // recorders write 0 for a lost beat
		} else {
			endS += ms / 1000
		}
		h.intervals = append(h.intervals, interval{endS: endS, ms: ms})
	}
	return h, nil
}

// tabled reads a column of beats as times, or as sample numbers at --rate.
func tabled(rec *signal.Recording, c *signal.Channel) (*rhythm, error) {
	factor, isTime := c.Unit.InSeconds()
	if !isTime && (c.RateHz < minECGRateHz/2 || c.TimesS != nil) {
		return nil, fmt.Errorf("column %s has no unit; give the ECG's rate with --rate if it counts samples, or its unit as in --column beat=NAME:s", c)
	} else if !isTime {
		factor = 1 / c.RateHz
	}
	symbols, hasSymbols := rec.Text("symbol", "type", "label", "annotation")
	var events []signal.Event
	for i, v := range c.Values() {
		e := signal.Event{TimeS: v * factor, Label: "N"}
		if hasSymbols && i < len(symbols.Values) {
			e.Label = symbols.Values[i]
		}
		if !math.IsNaN(v) {
			events = append(events, e)
		}
	}
	return annotated(events)
}

func annotated(events []signal.Event) (*rhythm, error) {
	h, last, wasNormal := &rhythm{origin: "the file's own beats"}, math.NaN(), true
	for _, e := range events {
		symbol, _, _ := strings.Cut(e.Label, " ")
		if slices.Contains([]string{"beat", "normal", "qrs"}, strings.ToLower(symbol)) {
			symbol = "N"
		}
		if len(symbol) != 1 || !strings.Contains(beatSymbols, symbol) || e.TimeS == last {
			continue
		} else if e.TimeS < last {
			return nil, fmt.Errorf("the beat at %.3f s comes after one at %.3f s; sort the rows by time", e.TimeS, last)
		}
		isNormal := strings.Contains(normalSymbols, symbol)
		if !math.IsNaN(last) {
			h.intervals = append(h.intervals, interval{endS: e.TimeS, ms: math.Round((e.TimeS-last)*1e9) / 1e6, isMarked: !isNormal || !wasNormal})
		}
		last, wasNormal = e.TimeS, isNormal
	}
	if len(h.intervals) == 0 {
		return nil, errors.New("none of its events is a beat; label each N, or with PhysioNet's symbol")
	}
	return h, nil
}

var errTooLong = fmt.Errorf("it is past the limit of %d beats or 15 days; split it, or give --rate if it is an ECG", maxIntervals)

// keep drops the intervals that end outside a stretch, and takes the rest for normal.
func (h *rhythm) keep(fromS, toS float64) error {
	found := len(h.intervals)
	h.intervals = slices.DeleteFunc(h.intervals, func(v interval) bool { return v.endS < fromS || v.endS > toS })
	if len(h.intervals) < minIntervals {
		return fmt.Errorf("there are %d intervals between beats, %d of them within --from and --to, and %d are needed; record for longer, or check the channel", found, len(h.intervals), minIntervals)
	} else if len(h.intervals) > maxIntervals || !(h.durationS() <= maxDurationS) {
		return errTooLong
	}
	for i, v := range h.intervals {
		h.intervals[i].isNormal = !math.IsNaN(v.ms)
	}
	return nil
}

func (h *rhythm) durationS() float64 {
	durationS := h.intervals[len(h.intervals)-1].endS - h.intervals[0].endS
	if ms := h.intervals[0].ms; ms > 0 {
		durationS += ms / 1000
	}
	return durationS
}
