package presence

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	maxDays = 31
	// maxCells bounds seconds times beacons: two weeks of 20.
	maxCells = timeline.MaxFeatures / featuresPerBeacon
	// heartGapS is the longest time between two heart rates that is bridged. A watch at rest takes one in five minutes.
	heartGapS = 360
	// unmarked is the activity of the time between the marked ones.
	unmarked = "other"
)

// log has what was heard in each second, and NaN or "" for nothing.
type log struct {
	timeline.Clock
	path    string
	beacons []string
	// dBm has each beacon's mean strengths.
	dBm [][]float64
	// isInRange marks the seconds in which a beacon is heard, and the short silences between them.
	isInRange []bool
	silenceS  int
	// Each of these is nil if the log has none.
	bpm               []float64
	rooms, activities []string
	warnings          []string
}

func byTime(a, b reading) int { return cmp.Compare(a.timeS, b.timeS) }

// bin sorts the readings, in any order, into the whole seconds of the log's clock.
func (p *parser) bin(silenceS int) (*log, error) {
	if len(p.strengths.all) == 0 {
		return nil, errors.New("no beacon is heard in it; check that strengths are in dBm, and the spelling of any --beacon")
	}
	first, last := math.Floor(slices.MinFunc(p.strengths.all, byTime).timeS), math.Floor(slices.MaxFunc(p.strengths.all, byTime).timeS)
	if seconds := last - first + 1; !(max(-first, last) < signal.MaxTimeS) || seconds > maxDays*24*3600 || seconds*float64(len(p.strengths.list)) > maxCells {
		return nil, fmt.Errorf("its times run from %.10g s to %.10g s, which is past the limit of %d days, or of %d seconds times beacons; split it, or state their unit with --column time=NAME:ms", first, last, maxDays, maxCells)
	}
	l := &log{Clock: timeline.Clock{Zero: p.zero, StartS: first, StepS: 1, Steps: int(last-first) + 1}, warnings: p.warnings}
	// By name, so that the order in which they are first heard does not matter.
	l.beacons = slices.SortedFunc(slices.Values(p.strengths.list), func(a, b string) int { return cmp.Compare(timeline.Fold(a), timeline.Fold(b)) })
	means := l.means(p.strengths)
	for _, name := range l.beacons {
		l.dBm = append(l.dBm, means[slices.Index(p.strengths.list, name)])
	}
	if l.findRange(silenceS); len(p.hearts.all) > 0 {
		l.setHeart(l.means(p.hearts)[0])
	}
	if l.rooms, l.activities = l.labels(p.rooms, "room"), l.labels(p.activities, "activity"); len(p.marks.all) > 0 {
		slices.SortStableFunc(p.marks.all, byTime)
		l.mark(p.marks)
	}
	for _, name := range p.wanted {
		if timeline.Find(l.beacons, name) == timeline.None {
			l.warnings = append(l.warnings, fmt.Sprintf("the beacon %.40q is never heard; check its spelling, and its battery", name))
		}
	}
	return l, nil
}

// second returns the second that a time falls in, or else the nearest end of the log.
func (l *log) second(timeS float64) (_ int, isWithin bool) {
	second := math.Floor(timeS - l.StartS)
	return int(min(max(second, 0), float64(l.Steps))), second >= 0 && second < float64(l.Steps)
}

func (l *log) means(r readings) [][]float64 {
	sums, counts := learn.Matrix(len(r.list), l.Steps), learn.Matrix(len(r.list), l.Steps)
	for _, one := range r.all {
		if second, isWithin := l.second(one.timeS); isWithin {
			sums[one.of][second] += float64(one.value)
			counts[one.of][second]++
		}
	}
	for of := range sums {
		for second, count := range counts[of] {
			sums[of][second] /= count
		}
	}
	return sums
}

// labels gives each second the label of most of its rows, and the first by name of several.
func (l *log) labels(r readings, kind string) []string {
	if len(r.all) == 0 {
		return nil
	}
	slices.SortFunc(r.all, byTime)
	labels, counts, labelled, mixed := make([]string, l.Steps), make([]int, len(r.list)), 0, 0
	for from, to := 0, 0; from < len(r.all); from = to {
		clear(counts)
		for ; to < len(r.all) && math.Floor(r.all[to].timeS) == math.Floor(r.all[from].timeS); to++ {
			counts[r.all[to].of]++
		}
		second, isWithin := l.second(r.all[from].timeS)
		if !isWithin {
			continue
		}
		most := slices.Max(counts)
		for of, count := range counts {
			if count == most && (labels[second] == "" || r.list[of] < labels[second]) {
				labels[second] = r.list[of]
			}
		}
		if labelled++; most < to-from {
			mixed++
		}
	}
	if mixed > max(labelled/10, 1) {
		l.warnings = append(l.warnings, fmt.Sprintf("%d seconds have more than one %s, as when two logs are mixed; keep one person's packets in each file", mixed, kind))
	}
	return labels
}

// mark gives each second the activity that was started last and has not ended.
func (l *log) mark(marks readings) {
	l.activities = slices.Repeat([]string{unmarked}, l.Steps)
	var open []int32
	for i, mark := range marks.all {
		if open = slices.DeleteFunc(open, func(of int32) bool { return of == mark.of }); mark.value == 1 {
			open = append(open, mark.of)
		}
		from, _ := l.second(mark.timeS)
		to := l.Steps
		if i+1 < len(marks.all) {
			to, _ = l.second(marks.all[i+1].timeS)
		}
		for second := from; second < to && len(open) > 0; second++ {
			l.activities[second] = marks.list[open[len(open)-1]]
		}
	}
	for _, of := range open {
		l.warnings = append(l.warnings, fmt.Sprintf("the activity %.40q is started and never ended, so it lasts to the end; add a row with 0", marks.list[of]))
	}
}

func (l *log) isHeard(second int) bool {
	return slices.ContainsFunc(l.dBm, func(strengths []float64) bool { return !math.IsNaN(strengths[second]) })
}

func (l *log) findRange(silenceS int) {
	isInRange, last := make([]bool, l.Steps), -1
	for second := range isInRange {
		if !l.isHeard(second) {
			continue
		}
		if last < 0 || second-last-1 > silenceS {
			last = second
		}
		for ; last < second; last++ {
			isInRange[last] = true
		}
		isInRange[second] = true
	}
	l.isInRange, l.silenceS = isInRange, silenceS
}

// setHeart joins the measured rates by straight lines, except out of range.
func (l *log) setHeart(measured []float64) {
	l.bpm = dsp.Bridge(measured, heartGapS)
	for second, isInRange := range l.isInRange {
		if !isInRange {
			l.bpm[second] = measured[second]
		}
	}
}
