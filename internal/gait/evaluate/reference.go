package evaluate

import (
	"cmp"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/offline"
)

const (
	// calibrationSwings are the first of a walk, which are not scored.
	calibrationSwings = 2
	// contactSlack is how far from the reference's contact a found one may be.
	contactSlack = 400 * time.Millisecond
	// stepSlack is how long after a labelled step its contact may be found.
	stepSlack = 100 * time.Millisecond
	// Swings this near to a break in the recording are not scored.
	beforeBreak, afterBreak = time.Second, 3 * time.Second
	// longestSwing bounds how long before a labelled contact its swing's other labels lie.
	longestSwing = 1600 * time.Millisecond
)

// Span is a stretch of the sensor's time.
type Span struct{ From, Until time.Duration }

func (s Span) holds(t time.Duration) bool { return t >= s.From && t <= s.Until }

// Labels are what someone else found in one foot's walk: events, or else steps
// from heel-off to foot-flat. Parts of the walk may have none.
type Labels struct {
	Events []gait.Event
	Steps  []Span
}

// IsEmpty reports whether there is nothing to score against.
func (l Labels) IsEmpty() bool {
	return len(l.Steps) == 0 && !slices.ContainsFunc(l.Events, func(e gait.Event) bool { return e.Phase == gait.HeelContact })
}

// timing holds the events of one step, any of which may be missing.
type timing struct {
	at  [gait.PhaseCount]time.Duration
	has [gait.PhaseCount]bool
}

func (t *timing) set(phase gait.Phase, at time.Duration) { t.at[phase], t.has[phase] = at, true }

// swing is a step of the reference.
type swing struct {
	timing
	// window holds the contact that belongs to it.
	window Span
	// isOwed is clear for a swing that is neither demanded nor forbidden.
	isOwed bool
}

// reference is what a method should have found.
type reference struct {
	swings []swing
	// judged holds the times in which a step without a swing is false.
	judged []Span
	// isTimedOffline is set when the events' times are the offline method's.
	isTimedOffline bool
}

func newReference(frames []gait.Frame, labels Labels) reference {
	var r reference
	switch segments := offline.Segment(frames); {
	case labels.IsEmpty():
		r = fromOffline(segments)
	case len(labels.Steps) > 0:
		r = fromSteps(labels.Steps, fromOffline(segments))
	default:
		r = fromEvents(labels.Events, segments)
	}
	slices.SortStableFunc(r.swings, func(a, b swing) int { return cmp.Compare(a.window.From, b.window.From) })
	r.excuseCalibration()
	return r
}

var always = []Span{{-1 << 62, 1 << 62}}

func isNearBreak(s offline.Segmentation, at time.Duration) bool {
	return s.BreaksBetween(at-afterBreak, at+beforeBreak)
}

func fromOffline(s offline.Segmentation) reference {
	r := reference{judged: always, isTimedOffline: true}
	for _, step := range s.Steps {
		toeOff, contact := step.Times[gait.InitialSwing], step.Times[gait.HeelContact]
		w := swing{
			window: Span{toeOff, contact + contactSlack},
			isOwed: step.Size > offline.WholeSize && !step.IsCut && !isNearBreak(s, toeOff),
		}
		for _, phase := range gait.StridePhases {
			w.set(phase, step.Times[phase])
		}
		r.swings = append(r.swings, w)
	}
	return r
}

// fromSteps takes the times within each step from the offline method. A step in
// which that finds no whole swing is a pivot.
func fromSteps(steps []Span, hindsight reference) reference {
	r := reference{judged: always, isTimedOffline: true}
	isLabelled := make([]bool, len(hindsight.swings))
	for _, step := range steps {
		w := swing{window: Span{step.From, step.Until + stepSlack}}
		first, _ := slices.BinarySearchFunc(hindsight.swings, step.From, func(h swing, t time.Duration) int {
			return cmp.Compare(h.at[gait.TerminalSwing], t)
		})
		for i := first; i < len(isLabelled) && step.holds(hindsight.swings[i].at[gait.TerminalSwing]); i++ {
			if isLabelled[i] = true; hindsight.swings[i].isOwed {
				w.timing, w.isOwed = hindsight.swings[i].timing, true
			}
		}
		r.swings = append(r.swings, w)
	}
	for i, h := range hindsight.swings {
		if !isLabelled[i] {
			r.swings = append(r.swings, swing{window: h.window})
		}
	}
	return r
}

// fromEvents judges only between contacts that are one stride apart, as labels
// often stop at a turn or at the end of a mat.
func fromEvents(events []gait.Event, s offline.Segmentation) reference {
	events = slices.Clone(events)
	slices.SortStableFunc(events, func(a, b gait.Event) int { return cmp.Compare(a.Time, b.Time) })
	var r reference
	var next timing
	var strides []time.Duration
	for _, e := range events {
		n := len(r.swings)
		switch {
		case e.Phase == gait.MidStance && n > 0 && !r.swings[n-1].has[gait.MidStance]:
			r.swings[n-1].set(e.Phase, e.Time)
		case e.Phase == gait.HeelContact:
			for phase, at := range next.at {
				next.has[phase] = next.has[phase] && e.Time-at < longestSwing
			}
			next.set(e.Phase, e.Time)
			r.swings = append(r.swings, swing{next, Span{e.Time - contactSlack, e.Time + contactSlack}, !isNearBreak(s, e.Time)})
			if next = (timing{}); n > 0 {
				strides = append(strides, e.Time-r.swings[n-1].at[gait.HeelContact])
			}
		case e.Phase != gait.MidStance:
			next.set(e.Phase, e.Time)
		}
	}
	sorted := slices.Sorted(slices.Values(strides))
	for i, stride := range strides {
		if from := r.swings[i].at[gait.HeelContact]; stride < sorted[len(sorted)/2]*3/2 {
			r.judged = append(r.judged, Span{from, from + stride})
		}
	}
	return r
}

func (r *reference) excuseCalibration() {
	excused, start := 0, always[0].Until
	for i := range r.swings {
		if w := &r.swings[i]; w.isOwed && excused < calibrationSwings {
			w.isOwed = false
			excused++
		} else if w.isOwed {
			start = min(start, w.window.From)
		}
	}
	if len(r.swings) == 0 {
		return // nobody walks, so any step is false
	}
	r.judged = slices.Clone(r.judged)
	for i := range r.judged {
		r.judged[i].From = max(r.judged[i].From, start)
	}
}

func (r *reference) judges(t time.Duration) bool {
	return slices.ContainsFunc(r.judged, func(s Span) bool { return s.holds(t) })
}

// overlaps reports whether any swing, owed or not, falls in a span.
func (r *reference) overlaps(s Span) bool {
	return slices.ContainsFunc(r.swings, func(w swing) bool { return w.window.From <= s.Until && w.window.Until >= s.From })
}
