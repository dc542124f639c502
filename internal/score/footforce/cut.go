package footforce

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/stats"
)

// A record has this many cycles. Those after MaxCycles are not used.
const (
	MinCycles = 3
	MaxCycles = 300
)

const (
	// A foot is on the ground above contactShare of its span, if it then reaches loadedShare.
	contactShare, loadedShare = 0.08, 0.4
	// steadyShare is how far a stride's time may be from the median.
	steadyShare = 0.3
	// longestStrideS is well beyond the slowest walk.
	longestStrideS = 10
)

// ErrNoWalk reports forces with too few steady cycles.
var ErrNoWalk = errors.New("too few strides")

// stance is from a foot's landing to its lifting, in samples.
type stance struct{ on, off float64 }

// Cut finds the cycles in which the feet take turns, with both down in between.
func Cut(forces Forces) (Record, error) {
	var floors [2]float64
	var stances [2][]stance
	for f, values := range forces.Feet {
		floor, top := span(values)
		floors[f], stances[f] = floor, stancesOf(values, floor+contactShare*(top-floor), floor+loadedShare*(top-floor))
		if len(stances[f]) < MinCycles {
			return Record{}, fmt.Errorf("%w: the %v foot lands %d times; check its insole with `ambula inspect`", ErrNoWalk, Foot(f), len(stances[f]))
		}
	}
	all := edgesOf(stances[Left], stances[Right])
	lengths := make([]float64, len(all))
	for i, edges := range all {
		lengths[i] = edges[phases] - edges[0]
	}
	usual := stats.Median(lengths)
	r := Record{Irregular: len(stances[Left]) - 1 - len(all), Cycles: make([]Cycle, 0, min(len(all), MaxCycles))}
	for i, edges := range all {
		from, to := int(edges[0]), int(math.Ceil(edges[phases]))+1
		hasGap := floats.HasNaN(forces.Feet[Left][from:to]) || floats.HasNaN(forces.Feet[Right][from:to])
		if hasGap || math.Abs(lengths[i]-usual) > steadyShare*usual || lengths[i] > longestStrideS*forces.RateHz {
			r.Irregular++
		} else if len(r.Cycles) < MaxCycles {
			r.Cycles = append(r.Cycles, cycleOf(forces, floors, edges))
		}
	}
	if len(r.Cycles) < MinCycles {
		return Record{}, fmt.Errorf("%w: %d are steady, and it takes %d; record a longer walk, with both feet on one clock", ErrNoWalk, len(r.Cycles), MinCycles)
	}
	r.toBodyWeights()
	return r, nil
}

// span returns the force of a foot in swing, and near the top of its stance.
func span(values []float64) (floor, top float64) {
	some := make([]float64, 0, 1000)
	for i := 0; i < len(values); i += len(values)/cap(some) + 1 {
		if !math.IsNaN(values[i]) {
			some = append(some, values[i])
		}
	}
	if slices.Sort(some); len(some) == 0 {
		return 0, 0
	}
	return some[len(some)/50], some[len(some)*9/10]
}

// stancesOf ends with one that never lifts, if the recording does.
func stancesOf(values []float64, contact, loaded float64) (stances []stance) {
	on, isLoaded := math.NaN(), false
	for i := 1; i < len(values); i++ {
		before, now := values[i-1], values[i]
		switch {
		case before <= contact && now > contact:
			on, isLoaded = float64(i)-(now-contact)/(now-before), now > loaded
		case before > contact && now <= contact:
			if isLoaded && !math.IsNaN(on) {
				stances = append(stances, stance{on, float64(i) - (now-contact)/(now-before)})
			}
			on = math.NaN()
		case now > loaded:
			isLoaded = true
		}
		if i == 1 && before > contact && now > contact {
			on = math.Inf(-1)
		}
	}
	if isLoaded && !math.IsNaN(on) {
		stances = append(stances, stance{on, math.Inf(1)})
	}
	return stances
}

// edgesOf returns the samples at which each phase starts, and the cycle ends.
func edgesOf(left, right []stance) (cycles [][phases + 1]float64) {
	r := 0
	for l := range len(left) - 1 {
		for r < len(right) && right[r].off <= left[l].on {
			r++
		}
		if r+1 >= len(right) {
			break
		}
		edges := [...]float64{left[l].on, right[r].off, right[r+1].on, left[l].off, left[l+1].on}
		isInOrder := right[r].on < edges[0] && right[r+1].off > edges[phases]
		for p := range phases {
			isInOrder = isInOrder && edges[p] < edges[p+1]
		}
		if isInOrder {
			cycles = append(cycles, edges)
		}
	}
	return cycles
}

func cycleOf(forces Forces, floors [2]float64, edges [phases + 1]float64) (c Cycle) {
	for p := range phases {
		length := edges[p+1] - edges[p]
		c.Seconds[p] = length / forces.RateHz
		for f, values := range forces.Feet {
			for i := range Points {
				c.Force[f][p][i] = max(between(values[:int(math.Ceil(edges[phases]))+1], edges[p]+length*float64(i)/(Points-1))-floors[f], 0)
			}
		}
	}
	return c
}

// toBodyWeights divides by the mean force of both feet, which in a steady walk is the body's weight.
func (r *Record) toBodyWeights() {
	mean, weight := meanOf(r.Cycles), 0.0
	for f := range mean.Force {
		for p, force := range mean.Force[f] {
			weight += (floats.SumCompensated(force[:]) - (force[0]+force[Points-1])/2) / (Points - 1) * mean.Seconds[p] / mean.Duration()
		}
	}
	for i := range r.Cycles {
		for f := range mean.Force {
			for p := range phases {
				floats.Scale(1/weight, r.Cycles[i].Force[f][p][:])
			}
		}
	}
	r.Mean = meanOf(r.Cycles)
}
