package therapy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/gait"
)

const timesShown = 3

// Warnings tells what a therapist should know of the session.
func (r *Recording) Warnings() []string { return append(Tell(r.Notices), r.flaws()...) }

// Tell puts notices in words. Those that say the same are told once, with their times.
func Tell(notices []gait.Notice) []string {
	var kinds []gait.Notice
	times := map[gait.Notice][]string{}
	for _, n := range notices {
		kind := gait.Notice{Side: n.Side, Text: n.Text}
		if times[kind] == nil {
			kinds = append(kinds, kind)
		}
		times[kind] = append(times[kind], fmt.Sprintf("%.1f s", n.Time.Seconds()))
	}
	var warnings []string
	for _, kind := range kinds {
		at := times[kind]
		when := "at " + strings.Join(at[:min(len(at), timesShown)], ", ")
		if len(at) > timesShown {
			when += fmt.Sprintf(" and %d more times", len(at)-timesShown)
		}
		if kind.Side != gait.Unstated {
			when = fmt.Sprintf("%v leg, %s", kind.Side, when)
		}
		warnings = append(warnings, when+": "+kind.Text)
	}
	return warnings
}

func (r *Recording) flaws() []string {
	var flaws []string
	for _, end := range r.ends {
		switch {
		case end == nil:
			flaws = append(flaws, "a part of the recording is not stored yet: its service is still running, has died, or cannot reach NATS")
		case end.GetInterrupted():
			flaws = append(flaws, "a service died during the session; the recording holds what it had spooled")
		case end.GetEntriesLost() > 0:
			flaws = append(flaws, fmt.Sprintf("%d entries of the recording were lost because the disk could not take them", end.GetEntriesLost()))
		}
	}
	slices.Sort(flaws)
	return slices.Compact(flaws)
}
