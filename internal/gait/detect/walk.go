package detect

import (
	"cmp"
	"slices"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/offline"
	"github.com/ambula-rehab/ambula/internal/gait/paper"
)

// Calibrate fills in what the paper's method needs and a therapist has not
// pinned, by a pass over a walk. The other methods need no such pass.
func Calibrate(d gait.Detection, sides []gait.Side, frames []gait.Frame) (gait.Detection, error) {
	method, err := validMethod(d, sides)
	if err != nil || method != gait.Paper {
		return d, err
	}
	legs := make([]gait.Leg, len(sides))
	for i, side := range sides {
		legs[i] = d.Leg(side)
		if legs[i].Thresholds, err = paper.Calibrate(gait.OfSide(frames, side), legs[i].Thresholds); err != nil {
			return d, blame(side, err)
		}
	}
	d.Legs = legs
	return d, nil
}

// Result is what was found in a whole walk.
type Result struct {
	Events  []gait.Event
	Notices []gait.Notice
	// Detection holds the settings, with all that was calibrated or learned.
	Detection gait.Detection
}

// Events returns the events of a whole walk. Those of a live method are the
// ones that the live loop would find.
func Events(d gait.Detection, sides []gait.Side, frames []gait.Frame) (Result, error) {
	d, err := Calibrate(d, sides, frames)
	if err != nil {
		return Result{}, err
	}
	if d.Method == gait.Offline {
		return withHindsight(d, sides, frames), nil
	}
	legs, err := New(d, sides)
	if err != nil {
		return Result{}, err
	}
	r := Result{Detection: d}
	for _, f := range frames {
		if e, ok := legs.Step(f); ok {
			r.Events = append(r.Events, e)
		}
		for n, ok := legs.Notice(); ok; n, ok = legs.Notice() {
			r.Notices = append(r.Notices, n)
		}
	}
	r.Detection.Legs = slices.DeleteFunc(slices.Clone(d.Legs), func(leg gait.Leg) bool { return slices.Contains(sides, leg.Side) })
	for _, side := range sides {
		leg := d.Leg(side)
		leg.Learned = cmp.Or(legs.Learned(side), leg.Learned)
		r.Detection.Legs = append(r.Detection.Legs, leg)
	}
	return r, nil
}

func withHindsight(d gait.Detection, sides []gait.Side, frames []gait.Frame) Result {
	r := Result{Detection: d}
	for _, side := range sides {
		s := offline.Segment(gait.OfSide(frames, side))
		r.Events, r.Notices = append(r.Events, s.Events()...), append(r.Notices, s.Notices...)
	}
	if len(sides) > 1 {
		slices.SortStableFunc(r.Events, func(a, b gait.Event) int { return cmp.Compare(a.Time, b.Time) })
	}
	return r
}
