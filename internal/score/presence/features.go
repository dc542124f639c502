package presence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	featuresPerBeacon, heartFeatures = 4, 2
	// floorDBm stands for a beacon that is not heard. Receivers give up near it.
	floorDBm = -105
	// reachS is how many seconds either side are averaged with each.
	reachS = 2
	// change is the probability that the room or the activity changes from one second to the next.
	change = 0.01
	// oddsDB is the lead in strength that makes a room e times as likely.
	oddsDB = 5
)

// layout says how a log becomes features.
type layout struct {
	Beacons []string `json:"beacons"`
	// IsPaper takes each second's strengths as they are, with 0 for none.
	IsPaper bool `json:"paper"`
}

func (y layout) widths() (plain, informed int) {
	if y.IsPaper {
		return len(y.Beacons), len(y.Beacons) + 1
	}
	return featuresPerBeacon * len(y.Beacons), featuresPerBeacon*len(y.Beacons) + heartFeatures
}

// describe gives a silent second in range the features of the last one that was not.
func (y layout) describe(l *log) timeline.Sequence {
	strengths, silent := make([][]float64, len(y.Beacons)), slices.Repeat([]float64{math.NaN()}, l.Steps)
	for i, name := range y.Beacons {
		if strengths[i] = silent; timeline.Find(l.beacons, name) != timeline.None {
			strengths[i] = l.dBm[timeline.Find(l.beacons, name)]
		}
	}
	s, usualBPM := timeline.Sequence{Features: make([][]float64, l.Steps), IsInformed: l.hasHeart()}, stats.Median(l.bpm)
	plain, informed := y.widths()
	for second := range s.Features {
		if !l.isInRange[second] {
			continue
		}
		row := make([]float64, plain, informed)
		switch {
		case !l.isHeard(second):
			copy(row, s.Features[second-1])
		case y.IsPaper:
			for i := range row {
				row[i] = orElse(strengths[i][second], 0)
			}
		default:
			summarise(row, strengths, max(second-reachS, 0), min(second+reachS+1, l.Steps))
		}
		if s.IsInformed {
			bpm := orElse(l.bpm[second], usualBPM)
			row = append(row, []float64{bpm, bpm - usualBPM}[:informed-plain]...)
		}
		s.Features[second] = row
	}
	return s
}

func orElse(value, instead float64) float64 {
	if math.IsNaN(value) {
		return instead
	}
	return value
}

// hasHeart reports whether most of the time in range has a heart rate.
func (l *log) hasHeart() bool {
	lead := 0
	for second, bpm := range l.bpm {
		if l.isInRange[second] && math.IsNaN(bpm) {
			lead--
		} else if l.isInRange[second] {
			lead++
		}
	}
	return lead > 0
}

// summarise fills a row with each beacon's mean strength, then how far each lies
// below the strongest, how often it is heard, and how much it wavers as a body moves.
func summarise(row []float64, strengths [][]float64, from, to int) {
	n := len(strengths)
	for i, all := range strengths {
		var sum, heard, wavering, last float64
		for _, dBm := range all[from:to] {
			if math.IsNaN(dBm) {
				continue
			}
			if heard > 0 {
				wavering += math.Abs(dBm - last)
			}
			sum, heard, last = sum+dBm, heard+1, dBm
		}
		row[i], row[2*n+i], row[3*n+i] = max(orElse(sum/heard, floorDBm), floorDBm), heard/float64(to-from), wavering/max(heard-1, 1)
	}
	strongest := slices.Max(row[:n])
	for i := range n {
		row[n+i] = row[i] - strongest
	}
}

// home says which room each of a log's beacons stands in.
type home struct {
	rooms  []string
	roomOf []int
}

// strongest puts each second in the room of the beacon that was loudest in it.
func (h home) strongest(l *log) timeline.Timeline {
	t := timeline.Timeline{Clock: l.Clock, Names: h.rooms, States: slices.Repeat([]int{timeline.None}, l.Steps)}
	for second := range t.States {
		loudest := math.Inf(-1)
		for beacon, strengths := range l.dBm {
			if strengths[second] > loudest {
				loudest, t.States[second] = strengths[second], h.roomOf[beacon]
			}
		}
	}
	return t
}

// nearest is strongest with the strengths averaged, and each second weighed with its neighbours.
func (h home) nearest(l *log) timeline.Timeline {
	scores := layout{Beacons: l.beacons}.describe(l).Features
	for second, row := range scores {
		if row == nil {
			continue
		}
		odds := make([]float64, len(h.rooms))
		for beacon, room := range h.roomOf {
			odds[room] = max(odds[room], math.Exp(row[beacon]/oddsDB))
		}
		floats.Scale(1/floats.Sum(odds), odds)
		scores[second] = odds
	}
	return timeline.Timeline{Clock: l.Clock, Names: h.rooms, States: timeline.Best(timeline.Smooth(scores, change))}
}
