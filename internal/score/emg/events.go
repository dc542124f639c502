package emg

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	contactWords = regexp.MustCompile(`(heel|foot|initial)_?(contact|strike)|touch_?down`)
	liftOffWords = regexp.MustCompile(`(toes?|foot|lift)_?off|initial_swing`)
)

// ReadEvents reads a table of named events, or one of bare times: a column of
// heel contacts and, if there is a second, of the lift-offs that follow them.
func ReadEvents(path string) (events []signal.Event, err error) {
	var isNamed bool
	err = table.ReadFile(path, func(t *table.Reader) error {
		if isNamed = len(t.Find("event", "label", "trial_type", "marker")) > 0 || slices.ContainsFunc(t.Columns(), func(c table.Column) bool { return c.HasWords }); !isNamed {
			events, err = readTimes(t)
		}
		return err
	})
	if err == nil && isNamed {
		events, err = tablesignal.ReadEvents(path)
	}
	if err == nil && len(events) == 0 {
		err = fmt.Errorf("%s: there are no events; give a row to each", path)
	}
	sorted := signal.Recording{Events: events}
	sorted.SortEvents()
	return sorted.Events, err
}

func readTimes(t *table.Reader) (events []signal.Event, err error) {
	labels := []string{"heel_contact", "toe_off"}
	columns := slices.DeleteFunc(slices.Clone(t.Columns()), func(c table.Column) bool { return !c.HasNumbers })
	if len(columns) > len(labels) {
		return nil, fmt.Errorf("its columns are %s; give time_s and event, or just the times of heel contact and of lift-off", table.List(columns))
	}
	clocks := make([]*table.Clock, len(columns))
	for i, c := range columns {
		if clocks[i], err = t.Clock(c); err != nil {
			return nil, err
		}
	}
	for t.Next() {
		for i, clock := range clocks {
			at, err := clock.Seconds()
			if err != nil {
				return nil, err
			}
			if !math.IsNaN(at) {
				events = append(events, signal.Event{TimeS: at, Label: labels[i]})
			}
		}
		if len(events) > signal.MaxEvents {
			return nil, signal.ErrTooManyEvents
		}
	}
	return events, t.Err()
}

// ErrWhichFoot reports heel contacts of more than one name.
var ErrWhichFoot = errors.New("there are heel contacts of several names")

// Contacts returns the times of the events of a name, or else of the heel
// contacts, if there are any. liftOffs are those of the same foot.
func Contacts(events []signal.Event, name string) (contacts, liftOffs []float64, err error) {
	byKey := map[string][]float64{}
	var keys, chosen []string
	for _, e := range events {
		key := signal.KeyOf(e.Label)
		if byKey[key] == nil {
			keys = append(keys, key)
			if name == "" && contactWords.MatchString(key) || name != "" && key == signal.KeyOf(name) {
				chosen = append(chosen, key)
			}
		}
		byKey[key] = append(byKey[key], e.TimeS)
	}
	switch {
	case len(chosen) > 1:
		return nil, nil, fmt.Errorf("%w: %s", ErrWhichFoot, list(chosen))
	case len(chosen) == 0 && name != "":
		return nil, nil, fmt.Errorf("no event is named %.40q among %s", name, list(keys))
	case len(chosen) == 0:
		return nil, nil, nil
	}
	foot := contactWords.ReplaceAllString(chosen[0], "*")
	for _, key := range keys {
		if key != chosen[0] && liftOffWords.ReplaceAllString(key, "*") == foot {
			liftOffs = byKey[key]
		}
	}
	return slices.Compact(byKey[chosen[0]]), liftOffs, nil
}

func list(keys []string) string {
	if len(keys) == 0 {
		return "none"
	}
	return signal.Shorten(strings.Join(keys[:min(len(keys), 8)], ", "))
}

// MaxConditions bounds the names of events that last.
const MaxConditions = 48

// Condition is all the events of one name that last, such as a task and its repeats.
type Condition struct {
	Name   string
	Events []signal.Event
}

// Conditions groups the events that have a duration, in the order of their first.
func Conditions(events []signal.Event) ([]Condition, error) {
	var conditions []Condition
	for _, e := range events {
		if e.DurationS <= 0 {
			continue
		}
		at := slices.IndexFunc(conditions, func(c Condition) bool { return strings.EqualFold(c.Name, e.Label) })
		if at < 0 {
			if at, conditions = len(conditions), append(conditions, Condition{Name: e.Label}); at == MaxConditions {
				return nil, fmt.Errorf("events that last have more than %d names; give repeats of a task the same name", MaxConditions)
			}
		}
		conditions[at].Events = append(conditions[at].Events, e)
	}
	return conditions, nil
}
