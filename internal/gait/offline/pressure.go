package offline

import (
	"math"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const (
	mostPressure = 1e15
	// Loads are shares of the way from the least to the most in the seconds around.
	airLoad      = 0.15
	standingLoad = 0.4
	around       = 1500 * time.Millisecond
	// A swing takes this long, and a load within it that is shorter than a scuff does not end it.
	shortestSwing = 150 * time.Millisecond
	longestSwing  = 1600 * time.Millisecond
	longestScuff  = 100 * time.Millisecond
	// leastRangeShare is how much of the walk's range of pressure a step must cover.
	leastRangeShare = 0.4
	// leastRangeToNoise tells a sensor that works from one that does not.
	leastRangeToNoise = 15
)

func stepsByPressure(frames []gait.Frame) []Step {
	var has [gait.ZoneCount]bool
	for _, f := range frames {
		for z, value := range f.Pressures() {
			has[z] = has[z] || gait.Measured(value)
		}
	}
	sum := func(zones ...gait.Zone) func(gait.Frame) float64 {
		return func(f gait.Frame) (total float64) {
			for _, z := range zones {
				if has[z] {
					total += f.Pressures()[z]
				}
			}
			return total
		}
	}
	all := sum(gait.HeelZone, gait.MetatarsalZone, gait.ToeZone)
	frames = slices.DeleteFunc(slices.Clone(frames), func(f gait.Frame) bool { return !(math.Abs(all(f)) <= mostPressure) })
	total := newTrace(frames, all, math.Inf(1))
	if len(total.values) < 2 {
		return nil
	}
	heel, forefoot := newTrace(frames, sum(gait.HeelZone), math.Inf(1)), newTrace(frames, sum(gait.MetatarsalZone, gait.ToeZone), math.Inf(1))
	return findSwings(total.shares(leastRange(frames, all, total)), heel.shares(0), forefoot.shares(0))
}

// leastRange is the smallest change of pressure that can be a step.
func leastRange(frames []gait.Frame, read func(gait.Frame) float64, t trace) float64 {
	jitter := make([]float64, len(frames)-1)
	for i := range jitter {
		jitter[i] = math.Abs(read(frames[i+1]) - read(frames[i]))
	}
	slices.Sort(jitter)
	sorted := slices.Sorted(slices.Values(t.values))
	whole := sorted[len(sorted)*98/100] - sorted[len(sorted)*2/100]
	return max(leastRangeShare*whole, leastRangeToNoise*jitter[len(jitter)/4])
}

// shares scales a trace by its extremes in the seconds around each reading,
// which follows any drift. Where they are closer than least, the foot stands.
func (t trace) shares(least float64) trace {
	scaled := trace{times: t.times, values: make([]float64, len(t.values))}
	for first := 0; first < len(t.values); {
		last := t.on(first, around/6, always)
		from, to := t.back(first, around, always), t.on(last, around, always)
		low, high := t.values[t.lowest(from, to)], t.values[t.highest(from, to)]
		for ; first <= last; first++ {
			scaled.values[first] = 1
			if high-low > least {
				scaled.values[first] = (t.values[first] - low) / (high - low)
			}
		}
	}
	return scaled
}

// airborne lists the runs of readings without load, from the first to the first after.
func airborne(load trace) [][2]int {
	var runs [][2]int
	for i := 0; i < len(load.values); i++ {
		if load.values[i] >= airLoad {
			continue
		}
		first := i
		for load.values[i] < airLoad && load.isJoined(i+1) {
			i++
		}
		if n := len(runs) - 1; n >= 0 && load.times[first]-load.times[runs[n][1]] <= longestScuff {
			runs[n][1] = i
		} else {
			runs = append(runs, [2]int{first, i})
		}
	}
	return runs
}

func findSwings(load, heel, forefoot trace) []Step {
	var steps []Step
	var sizes []float64
	for _, run := range airborne(load) {
		left, contact := run[0], run[1]
		inAir := load.times[contact] - load.times[left]
		stood := load.back(left, longestSwing, func(i int) bool { return load.values[i] < standingLoad })
		// A shift of weight takes the load off about as slowly as it leaves it off.
		if inAir < shortestSwing || inAir > longestSwing || load.times[left]-load.times[stood] > inAir*3/10 {
			continue
		}
		pushOff := load.back(stood, 700*time.Millisecond, func(i int) bool { return forefoot.values[i] > heel.values[i] })
		flat := load.on(contact, 300*time.Millisecond, func(i int) bool { return load.values[i] < standingLoad || forefoot.values[i] < airLoad })
		step := Step{Size: inAir.Seconds(), IsCut: load.isCut(left, contact)}
		step.Times[gait.PushOff] = load.times[pushOff]
		step.Times[gait.InitialSwing] = load.times[left]
		step.Times[gait.TerminalSwing] = load.times[left] + inAir/2
		step.Times[gait.HeelContact] = load.times[contact]
		step.Times[gait.MidStance] = load.times[flat]
		steps, sizes = append(steps, step), append(sizes, step.Size)
	}
	if len(steps) == 0 {
		return nil
	}
	usual := usualSize(sizes)
	for i := range steps {
		steps[i].Size /= usual
	}
	return steps
}
