package walk

import (
	"fmt"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/table"
)

const (
	// The rates span a factor of 1000, so at most one unit of time fits a file.
	minRateHz = 5
	maxRateHz = 5000

	// A wireless sensor's clock is set back now and then, but never far or often.
	maxStepBackSeconds = 2
	stepsBackAllowed   = 2
	// maxAdvances steps in time are enough to tell the rate.
	maxAdvances       = 100_000
	framesPerStepBack = 1000

	gapSeconds = 0.5
	// Differences of times must fit a time.Duration. Unix time fits until 2115.
	maxSeconds = 4.6e9
)

// occurrences counts one kind of flaw, so that it takes one warning.
type occurrences struct{ count, firstLine int }

func (o *occurrences) add(line int) {
	if o.count++; o.count == 1 {
		o.firstLine = line
	}
}

func (o occurrences) warning(flaw string) []string {
	switch o.count {
	case 0:
		return nil
	case 1:
		return []string{fmt.Sprintf("line %d %s", o.firstLine, flaw)}
	default:
		return []string{fmt.Sprintf("line %d %s (rows like it: %d)", o.firstLine, flaw, o.count)}
	}
}

// timeline follows the times of one foot, in seconds.
type timeline struct {
	frames      int
	first, last float64
	advances    []float64

	backs, repeats, gaps, outOfRange occurrences
	restart                          struct {
		line     int
		from, to float64
	}
}

func (t *timeline) add(seconds float64, line int) {
	if math.Abs(seconds) > maxSeconds {
		t.outOfRange.add(line)
	}
	switch step := seconds - t.last; {
	case t.frames == 0:
		t.first = seconds
	case step > 0:
		if len(t.advances) < maxAdvances {
			t.advances = append(t.advances, step)
		}
		if step > gapSeconds {
			t.gaps.add(line)
		}
	case step == 0:
		t.repeats.add(line)
	default:
		t.backs.add(line)
		if t.restart.line == 0 && (-step > maxStepBackSeconds || seconds <= t.first) {
			t.restart.line, t.restart.from, t.restart.to = line, t.last, seconds
		}
	}
	t.frames++
	t.last = seconds
}

// check refuses times that no recording has. Disorder comes first, since it
// spoils the rate, and then the rate, since a wrong unit spoils the rest.
func (t *timeline) check(c table.Column, isUnitStated bool) error {
	if t.backs.count > stepsBackAllowed+t.frames/framesPerStepBack {
		return fmt.Errorf("time runs backwards on line %d and %d more; sort the rows by %s, and keep one walk in each file", t.backs.firstLine, t.backs.count-1, c)
	}
	if err := t.checkRate(c, isUnitStated); err != nil {
		return err
	}
	if r := t.restart; r.line > 0 {
		return fmt.Errorf("time runs backwards on line %d, from %.10g s to %.10g s; if another walk starts there, save it in a file of its own, or else sort the rows by %s", r.line, r.from, r.to, c)
	}
	if t.outOfRange.count > 0 {
		return fmt.Errorf("the time on line %d is past the limit of %g s; count time from the start of the walk", t.outOfRange.firstLine, maxSeconds)
	}
	return nil
}

func (t *timeline) checkRate(c table.Column, isUnitStated bool) error {
	if len(t.advances) == 0 {
		if t.repeats.count > 0 {
			return fmt.Errorf("time never advances in column %s; save it with all its decimals, or name another with --column time=NAME", c)
		}
		return nil
	}
	slices.Sort(t.advances)
	step := t.advances[(len(t.advances)-1)/2]
	if isRate(step) {
		return nil
	}
	problem := fmt.Sprintf("column %s advances by %.3g s, a rate of %.3g Hz where a walk needs %d to %d Hz", c, step, 1/step, minRateHz, maxRateHz)
	if !isUnitStated {
		problem = fmt.Sprintf("column %s has no unit, and its steps of %.3g cannot be seconds", c, step)
	}
	if advances := t.frames - 1 - t.repeats.count - t.backs.count; t.repeats.count > advances {
		return fmt.Errorf("%s, and most rows repeat a time; save it with all its decimals", problem)
	}
	written := step
	if seconds, ok := c.Unit.InSeconds(); ok {
		written /= seconds
	}
	for _, unit := range []table.Unit{table.Seconds, table.Milliseconds, table.Microseconds, table.Nanoseconds} {
		if seconds, _ := unit.InSeconds(); isRate(written * seconds) {
			return fmt.Errorf("%s; if it is in %s, add %s", problem, unit, columnFlag(timeRole, c, unit))
		}
	}
	return fmt.Errorf("%s; convert it to seconds, or name another with --column time=NAME", problem)
}

func isRate(stepSeconds float64) bool {
	const rounding = 1.01
	return stepSeconds*minRateHz < rounding && stepSeconds*maxRateHz*rounding > 1
}

func (t *timeline) warnings() []string {
	return slices.Concat(
		t.backs.warning("steps back in time, and was kept as it is"),
		t.repeats.warning("repeats the time before it, and was kept as it is"),
		t.gaps.warning(fmt.Sprintf("follows a gap of more than %g s", gapSeconds)),
	)
}
