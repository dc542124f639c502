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
	isFar := func(i int) bool {
		return off[i] > min(max(deviations*spreads[i], leastShare*local[i]), mostShare*local[i])
	}
	isShort := func(i int) bool { return i < len(lengths) && lengths[i] < local[i] && isFar(i) }
	for i := range lengths {
		// A beat that is placed late makes a long interval and then a short one.
		if !isShort(i) && off[i] <= pauseShare*local[i] && !(isFar(i) && isShort(i+1)) {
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
