package walk

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// totalKeys are the usual names of a whole foot's load. The last matches a column named "left_N".
var totalKeys = []string{"total_force", "total_load", "force", "total", "load", ""}

// wornFoot has a nil channel for each sensor that it lacks.
type wornFoot struct {
	foot
	channels [sensorCount]*signal.Channel
}

func (f wornFoot) isEmpty() bool { return f.channels == [sensorCount]*signal.Channel{} }

// search finds the feet in a recording.
type search struct {
	rec    *signal.Recording
	triads []*triad
	// chosenTriads has the gyroscopes that a user named as a whole, by role.
	chosenTriads map[string]*triad
	warnings     []string
}

// FromRecording finds a walk among the channels of any recording. It may give
// roles to them. Its error and warnings leave the file's name to the caller.
func FromRecording(rec *signal.Recording, o Options) (Walk, error) {
	o, reversed := o.withoutSigns()
	w, err := fromRecording(rec, o)
	return w.oriented(reversed).withDeadFootNamed(), err
}

func fromRecording(rec *signal.Recording, o Options) (Walk, error) {
	s := search{rec: rec, triads: findTriads(rec.Channels), chosenTriads: map[string]*triad{}, warnings: slices.Clone(rec.Warnings)}
	if err := s.assign(o.Columns); err != nil {
		return Walk{}, err
	}
	feet, err := s.findFeet(o.Side)
	if err != nil {
		return Walk{}, err
	}
	var frames []gait.Frame
	for _, f := range feet {
		ofFoot, err := s.framesOf(f, MaxFrames-len(frames))
		if err != nil {
			return Walk{}, err
		}
		frames = append(frames, ofFoot...)
	}
	if err := checkSides(gait.Sides(frames), o.Side, errors.New("every sensor's channel is empty; export the recording again")); err != nil {
		return Walk{}, err
	}
	if len(feet) > 1 {
		slices.SortStableFunc(frames, func(a, b gait.Frame) int { return cmp.Compare(a.Time, b.Time) })
	}
	return Walk{Frames: frames, Warnings: slices.Compact(s.warnings)}, nil
}

func (s *search) assign(choices map[string]string) error {
	for _, given := range slices.Sorted(maps.Keys(choices)) {
		role, err := parseRole(given)
		if err != nil {
			return err
		} else if role == timeRole {
			continue
		}
		if err = s.rec.Assign(role, choices[given]); err == nil {
			continue
		}
		named := slices.DeleteFunc(slices.Clone(s.triads), func(t *triad) bool {
			return !strings.Contains("_"+t.key+"_", "_"+signal.KeyOf(choices[given])+"_")
		})
		if len(named) != 1 || !strings.HasSuffix(role, gyro.String()) {
			return err
		}
		s.chosenTriads[role] = named[0]
	}
	return nil
}

func (s *search) isChosen(f foot) bool {
	for sensor := range sensorCount {
		if s.rec.Assigned(f.role(sensor)) != nil {
			return true
		}
	}
	return s.chosenTriads[f.role(gyro)] != nil
}

func (s *search) findFeet(stated gait.Side) ([]wornFoot, error) {
	var feet []wornFoot
	isPlainChosen := s.isChosen(foot{})
	for _, side := range []gait.Side{gait.Left, gait.Right} {
		if isPlainChosen && !s.isChosen(newFoot(side)) {
			continue
		}
		f, err := s.findFoot(newFoot(side))
		if err != nil {
			return nil, err
		} else if !f.isEmpty() {
			feet = append(feet, f)
		}
	}
	if len(feet) > 0 && isPlainChosen {
		return nil, errors.New("some roles in --column name their foot and some do not; put left_ or right_ before each sensor")
	} else if len(feet) > 0 {
		return feet, nil
	}
	f, err := s.findFoot(foot{})
	if err == nil && f.isEmpty() {
		err = fmt.Errorf("no heel, metatarsal, toe or gyroscope channel among %s; name one, as in --column gyro=NAME", signal.List(s.rec.Channels))
	}
	f.side = stated
	return []wornFoot{f}, err
}

func (s *search) findFoot(f foot) (wornFoot, error) {
	worn := wornFoot{foot: f}
	for sensor := range sensorCount {
		c, err := s.rec.Find(f.role(sensor), f.keys(sensor)...)
		if err != nil && !errors.Is(err, signal.ErrNoChannel) {
			return worn, err
		}
		worn.channels[sensor] = c
	}
	if worn.channels[heel] == nil && worn.channels[metatarsal] == nil && worn.channels[toe] == nil {
		if total := findTotal(s.rec, f); total != nil {
			worn.channels[heel], worn.channels[metatarsal] = total, total
			s.warnf("%s is the whole foot's load and stands for both heel and metatarsal, so only contact and lift-off are measured", total)
		}
	}
	t := s.chosenTriads[f.role(gyro)]
	if t == nil && worn.channels[gyro] == nil {
		var err error
		if t, err = s.onlyTriad(f); err != nil {
			return worn, err
		}
	}
	if t != nil {
		c, choice, err := t.sagittal(f.role(gyro))
		worn.channels[gyro], s.warnings = c, append(s.warnings, choice)
		return worn, err
	}
	return worn, nil
}

func findTotal(rec *signal.Recording, f foot) *signal.Channel {
	c, _ := rec.Find(f.prefix+totalKeys[0], f.sided(totalKeys)...) // several are no better than none
	if c == nil || c.Unit != signal.Newtons && !strings.Contains(c.Key(), "total_") {
		return nil
	}
	return c
}

// onlyTriad prefers a gyroscope on the foot, and returns nil if the leg has none.
func (s *search) onlyTriad(f foot) (*triad, error) {
	found := slices.DeleteFunc(slices.Clone(s.triads), func(t *triad) bool { return t.side() != f.side })
	if onFoot := slices.DeleteFunc(slices.Clone(found), func(t *triad) bool { return !t.has("foot", "lf", "rf") }); len(onFoot) > 0 {
		found = onFoot
	}
	switch len(found) {
	case 0:
		return nil, nil
	case 1:
		return found[0], nil
	}
	return nil, fmt.Errorf("there are several gyroscopes, %s; choose the one on the foot, as in --column %s=%s", signal.List(found), f.role(gyro), found[0])
}

func (s *search) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}
