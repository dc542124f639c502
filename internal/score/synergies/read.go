package synergies

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Limits of a recording. At 50 points a second, maxPoints is over two hours.
const (
	minMuscles, maxMuscles = 3, 64
	minPoints, maxPoints   = 20, 400_000
)

// read returns the envelopes of the file that is scored. events replace the file's own.
func (o *options) read(ctx context.Context, path string, events []signal.Event, result *analysis.Result) (envelopes, error) {
	rec, err := o.reading.Signal(path, result)
	if err != nil {
		return envelopes{}, err
	}
	warn := func(text string) { result.Warnf("%s: %s", path, text) }
	channels, err := o.choose(rec, warn)
	if err != nil {
		return envelopes{}, fmt.Errorf("%s: %w", path, err)
	}
	marks, err := o.marksOf(rec, events, warn)
	if err != nil {
		return envelopes{}, fmt.Errorf("%s: %w", path, err)
	}
	e, err := o.envelopes(ctx, channels, marks, warn)
	if err != nil {
		return envelopes{}, fmt.Errorf("%s: %w", path, err)
	}
	if o.isNormalised() {
		e.normalise()
	} else if e.peakRatio() > 20 {
		warn("one muscle's peak is over 20 times another's, so the weak ones hardly count; scale them alike with --normalise")
	}
	return e, nil
}

// readAs returns a reference's envelopes of the given muscles, whole and not yet normalised.
func (o *options) readAs(ctx context.Context, path string, muscles []string, result *analysis.Result) (envelopes, error) {
	rec, err := o.reading.Signal(path, result)
	if err != nil {
		return envelopes{}, err
	}
	channels := make([]*signal.Channel, len(muscles))
	for i, muscle := range muscles {
		at := slices.IndexFunc(rec.Channels, func(c *signal.Channel) bool { return c.Key() == keyOf(muscle) })
		if at < 0 {
			at = slices.IndexFunc(rec.Channels, func(c *signal.Channel) bool { return sideless(c.Name) == sideless(muscle) })
		}
		if at < 0 || slices.Contains(channels, rec.Channels[at]) {
			return envelopes{}, fmt.Errorf("%s: there is no muscle %.40q among %s; name the muscles that both files have with --muscle", path, muscle, signal.List(rec.Channels))
		}
		if channels[i] = rec.Channels[at]; emg.Flaw(channels[i]) != "" {
			return envelopes{}, fmt.Errorf("%s: channel %s %s; name the other muscles with --muscle", path, channels[i], emg.Flaw(channels[i]))
		}
	}
	e, err := o.envelopes(ctx, channels, marks{}, func(text string) { result.Warnf("%s: %s", path, text) })
	if err != nil {
		return envelopes{}, fmt.Errorf("%s: %w", path, err)
	}
	return e, nil
}

func keyOf(name string) string {
	key, _ := signal.SplitName(name)
	return key
}

// sideless lets the left leg's "L_TA" meet the right's "TA right".
func sideless(name string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(keyOf(name), "_"), func(word string) bool {
		return slices.Contains([]string{"left", "right", "l", "r", "lt", "rt"}, word)
	}), "_")
}

func (o *options) choose(rec *signal.Recording, warn func(string)) ([]*signal.Channel, error) {
	channels, err := emg.Named(rec, o.muscles)
	if err != nil {
		return nil, fmt.Errorf("--muscle: %w", err)
	}
	if len(channels) == 0 {
		channels = emg.Channels(rec)
	}
	if len(channels) > maxMuscles {
		return nil, fmt.Errorf("%d channels are past the limit of %d muscles; choose some with --muscle", len(channels), maxMuscles)
	}
	channels = slices.DeleteFunc(channels, func(c *signal.Channel) bool {
		flaw := emg.Flaw(c)
		if flaw == "" && isCounter(c) {
			flaw = "rises in even steps, as a counter does"
		}
		if flaw != "" {
			warn(fmt.Sprintf("channel %s %s, and was left out", c, flaw))
		}
		return flaw != ""
	})
	if len(channels) < minMuscles {
		return nil, fmt.Errorf("synergies need %d muscles or more, and %d were found among %s; name them with --muscle", minMuscles, len(channels), signal.List(rec.Channels))
	}
	return channels, nil
}

// isCounter finds a column of sample numbers or per cents, whatever its name.
func isCounter(c *signal.Channel) bool {
	steps := min(c.Len(), 50) - 1
	usual := (c.At(steps) - c.At(0)) / float64(steps)
	for i := range steps {
		if step := c.At(i+1) - c.At(i); !(step > 0.98*usual && step < 1.02*usual) {
			return false
		}
	}
	return true
}

// marks divide a recording into cycles, or into conditions.
type marks struct {
	contacts, liftOffs []float64
	conditions         []emg.Condition
}

func (o *options) marksOf(rec *signal.Recording, given []signal.Event, warn func(string)) (m marks, err error) {
	events := given
	if events == nil {
		events = rec.Events
	}
	m.contacts, m.liftOffs, err = emg.Contacts(events, o.event)
	if errors.Is(err, emg.ErrWhichFoot) && given == nil {
		warn(fmt.Sprintf("%v; it is used whole, unless you choose one with --event", err))
	} else if err != nil {
		return m, fmt.Errorf("%w; choose one with --event", err)
	}
	if m.conditions, err = emg.Conditions(events); err != nil {
		return m, err
	}
	if given != nil && m.contacts == nil && m.conditions == nil {
		return m, errors.New("its events have no heel contact and no duration; name the one that starts a cycle with --event")
	}
	return m, nil
}
