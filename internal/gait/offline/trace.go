package offline

import (
	"math"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	// longestGap is about the shortest phase: a longer gap could hide one.
	longestGap = 150 * time.Millisecond
	// smoothing is half the width of the moving mean, and mostSmoothed the most frames in that half.
	smoothing    = 22 * time.Millisecond
	mostSmoothed = 128
)

// trace is one signal without its missing readings, smoothed without delay.
type trace struct {
	times  []time.Duration
	values []float64
}

// newTrace leaves out readings beyond a limit, and those whose time has been passed before.
func newTrace(frames []gait.Frame, read func(gait.Frame) float64, limit float64) trace {
	var t trace
	var raw []float64
	for _, f := range frames {
		if value := read(f); math.Abs(value) <= limit && (len(raw) == 0 || f.Time >= t.times[len(raw)-1]) {
			t.times, raw = append(t.times, f.Time), append(raw, value)
		}
	}
	t.values = make([]float64, len(raw))
	for i := range raw {
		sum, half := raw[i], 1
		for ; half <= min(i, len(raw)-1-i, mostSmoothed) && t.times[i+half]-t.times[i-half] <= 2*smoothing; half++ {
			sum += raw[i-half] + raw[i+half]
		}
		t.values[i] = sum / float64(2*half-1)
	}
	return t
}

func follows(last, now time.Duration) bool {
	elapsed := now - last // negative too when it overflows
	return now >= last && elapsed >= 0 && elapsed <= longestGap
}

// isJoined reports whether there is a reading i, and it follows on from the one before.
func (t trace) isJoined(i int) bool {
	return i > 0 && i < len(t.times) && follows(t.times[i-1], t.times[i])
}

// back goes back from a reading while the one before passes a test, for at most so long.
func (t trace) back(from int, most time.Duration, passes func(i int) bool) int {
	i := from
	for t.isJoined(i) && t.times[from]-t.times[i-1] <= most && passes(i-1) {
		i--
	}
	return i
}

// on is like back, but forwards.
func (t trace) on(from int, most time.Duration, passes func(i int) bool) int {
	i := from
	for t.isJoined(i+1) && t.times[i+1]-t.times[from] <= most && passes(i+1) {
		i++
	}
	return i
}

func always(int) bool { return true }

// lowest and highest find an extreme from one reading to another, both included.
func (t trace) lowest(from, to int) int {
	part := t.values[from : to+1]
	return from + slices.Index(part, slices.Min(part))
}

func (t trace) highest(from, to int) int {
	part := t.values[from : to+1]
	return from + slices.Index(part, slices.Max(part))
}

// at finds the first reading at or after a time, or the last one.
func (t trace) at(when time.Duration) int {
	i, _ := slices.BinarySearch(t.times, when)
	return min(i, len(t.times)-1)
}

// isCut reports whether the readings end, or break, just outside those given.
func (t trace) isCut(first, last int) bool {
	const margin = 250 * time.Millisecond
	return !t.isJoined(t.back(first, margin, always)) || !t.isJoined(t.on(last, margin, always)+1)
}
