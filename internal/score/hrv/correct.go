package hrv

import (
	"context"
	"math"

	"github.com/ambula-rehab/ambula/internal/dsp"
)

const (
	localIntervals, spreadIntervals = 11, 91
	// An interval is abnormal at so many median deviations from its neighbours'
	// median, which is 3.5 standard deviations, kept between two shares of that median.
	deviations, leastShare, mostShare = 5.2, 0.15, 0.3
	// Breathing out slows a healthy heart abruptly, so a long interval on its own
	// must be this share too long, as a missed or blocked beat makes it.
	pauseShare = 0.5
)

// correct marks the intervals that do not lie between two normal beats.
func (h *rhythm) correct(ctx context.Context) error {
	var places []int
	var lengths []float64
	for i, v := range h.intervals {
		if v.ms >= shortestMS && v.ms <= longestMS && !v.isMarked {
			places, lengths = append(places, i), append(lengths, v.ms)
		} else {
			h.intervals[i].isNormal = false
		}
	}
	local, off := dsp.MovingMedian(lengths, localIntervals), make([]float64, len(lengths))
	for i, ms := range lengths {
		off[i] = math.Abs(ms - local[i])
	}
	spreads := dsp.MovingMedian(off, spreadIntervals)
	limit := func(i int) float64 { return min(max(deviations*spreads[i], leastShare*local[i]), mostShare*local[i]) }
	isFar := func(i int) bool { return off[i] > limit(i) }
	isShort := func(i int) bool { return i < len(lengths) && lengths[i] < local[i] && isFar(i) }
	// A beat that is only a little early is told by the long interval after it.
	isEarly := func(i int) bool {
		return i >= 0 && i+1 < len(lengths) && local[i]-lengths[i] > limit(i)/2 && lengths[i+1]-local[i+1] > limit(i+1)
	}
	for i := range lengths {
		// A beat that is placed late makes a long interval and then a short one.
		isLate := isFar(i) && isShort(i+1)
		if !isShort(i) && !isLate && !isEarly(i) && !isEarly(i-1) && off[i] <= pauseShare*local[i] {
			continue
		}
		h.intervals[places[i]].isNormal = false
		// An early beat also starts the next interval, however usual that looks.
		if next := places[i] + 1; isShort(i) && next < len(h.intervals) {
			h.intervals[next].isNormal = false
		}
	}
	return ctx.Err()
}
