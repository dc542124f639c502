package evoked

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// falseAlarm is the chance that noise alone gives any clear peak.
	falseAlarm = 0.05
	// clearSDs is how far a peak must stand out of the baseline of an average that has no trials.
	clearSDs = 6
)

// peak is the boldest turning point in a window on one channel.
type peak struct {
	window
	channel, index int
	isDifference   bool
	// amplitudeUV is 0 if the window has no turning point of the right sign.
	amplitudeUV, p float64
	// reliefUV is how far it rises from the baseline and from both sides of its window.
	reliefUV float64
	isClear  bool
}

// find looks for a window's peak. One of a difference may have either sign, as
// that depends on where the reference electrode is.
func (s *study) find(w window, channel int, in wave, isDifference bool) peak {
	found := peak{window: w, channel: channel, isDifference: isDifference, p: 1}
	for i := w.from; i < w.to; i++ {
		v := in.mean[i]
		isTurn := v*(v-in.mean[i-1]) > 0 && v*(v-in.mean[i+1]) >= 0
		if !isTurn || !isDifference && v*w.sign() < 0 || math.Abs(v) <= found.reliefUV {
			continue
		}
		left, right := in.mean[w.from-1:i], in.mean[i+1:w.to+1]
		relief := v - max(0, floats.Min(left), floats.Min(right))
		if v < 0 {
			relief = min(0, floats.Max(left), floats.Max(right)) - v
		}
		if relief > found.reliefUV {
			found.index, found.amplitudeUV, found.reliefUV = i, v, relief
		}
	}
	switch {
	case found.amplitudeUV == 0:
	case in.freedom == 0:
		found.p, found.isClear = math.NaN(), math.Abs(found.amplitudeUV) > clearSDs*stats.SD(in.mean[:s.baseline])
	default:
		// Bonferroni's correction, for every slice of every window on every channel.
		slice, tests := w.first+(found.index-w.from)/w.width, (s.size-s.length)*len(s.channels)
		if t := math.Copysign(1, found.amplitudeUV) * in.mean[slice] / in.se[slice]; t > 0 {
			found.p = min(1, 2*float64(tests)*in.student().Survival(min(t, 1e6)))
		}
		found.isClear = found.p < falseAlarm
	}
	return found
}

// peaks returns those of each window, on each channel.
func (s *study) peaks(contrasts []contrast) [][]peak {
	all := make([][]peak, len(s.windows))
	for channel := range s.channels {
		pooled := averageOf(s.conditions, channel)
		for i, w := range s.windows {
			if len(contrasts) > 0 && w.fromMS >= attentionMS {
				all[i] = append(all[i], s.find(w, channel, contrasts[0].wave(channel), true))
			} else {
				all[i] = append(all[i], s.find(w, channel, pooled, false))
			}
		}
	}
	return all
}

// best is the boldest of the clear peaks, or else of all. Height alone would
// prefer a ripple on the flank of a later, larger wave.
func best(peaks []peak) peak {
	top := peaks[0]
	for _, p := range peaks {
		if p.isClear && !top.isClear || p.isClear == top.isClear && p.reliefUV > top.reliefUV {
			top = p
		}
	}
	return top
}

// extent is the stretch around a peak in which a wave's interval leaves out zero.
func (s *study) extent(w wave, p peak) (fromMS, toMS float64) {
	low, high := w.interval()
	isApart := func(i int) bool { return low[i]*p.amplitudeUV > 0 && high[i]*p.amplitudeUV > 0 }
	from, to := p.index, p.index
	for from > s.before && isApart(from-1) {
		from--
	}
	for to < s.length-1 && isApart(to+1) {
		to++
	}
	return s.ms(from), s.ms(to)
}
