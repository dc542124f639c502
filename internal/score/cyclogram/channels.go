package cyclogram

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// words matches a channel's key that has any of the words, with or without a number.
func words(list string) *regexp.Regexp {
	return regexp.MustCompile(`(^|_)(` + strings.ReplaceAll(list, " ", "|") + `)\d*(_|$)`)
}

var (
	sideWords = [gait.SideCount]*regexp.Regexp{gait.Left: words("left l lt"), gait.Right: words("right r rt")}
	// gluedSide is a name such as lknee, as motion capture writes it.
	gluedSide = regexp.MustCompile(`^([lr])(hip|knee|ankle)`)

	zoneWords    = words("heel rearfoot midfoot metatarsal forefoot toe toes hallux lateral medial")
	cellWords    = words("pressure grf fsr cell force")
	gyroWords    = words("gyro gyr angular")
	accelWords   = words("acc accel acceleration")
	segmentWords = words("thigh shank foot")
	contactWords = words("contact stance footswitch total")
	idleWords    = words("steps center centre cop frame sample counter index temperature battery quat mag trigger moment power velocity")

	jointNames = []string{"hip", "knee", "ankle"}
)

// recording is a file's signals, with what the user said of them.
type recording struct {
	*signal.Recording
	*options
	warn func(format string, args ...any)
	// frames are its pressures and rotation, once asked for.
	frames []gait.Frame
}

// split takes the side out of a name.
func split(key string) (gait.Side, string) {
	key = gluedSide.ReplaceAllString(key, "${1}_${2}")
	for _, side := range []gait.Side{gait.Left, gait.Right} {
		if sideWords[side].MatchString(key) {
			return side, strings.Trim(sideWords[side].ReplaceAllString(key, "_"), "_")
		}
	}
	return gait.Unstated, key
}

func keyOf(c *signal.Channel) string {
	_, key := split(c.Key())
	return key
}

func sideOf(c *signal.Channel) gait.Side {
	side, _ := split(c.Key())
	return side
}

func where(channels []*signal.Channel, keep func(*signal.Channel) bool) []*signal.Channel {
	return slices.DeleteFunc(slices.Clone(channels), func(c *signal.Channel) bool { return !keep(c) })
}

func named(channels []*signal.Channel, name *regexp.Regexp) []*signal.Channel {
	return where(channels, func(c *signal.Channel) bool { return name.MatchString(keyOf(c)) })
}

// liveliest returns so many of the channels as vary most, in the file's order.
func liveliest(channels []*signal.Channel, count int) []*signal.Channel {
	sd := map[*signal.Channel]float64{}
	for _, c := range channels {
		sd[c] = stats.SD(c.Values())
	}
	ranked := slices.SortedStableFunc(slices.Values(channels), func(a, b *signal.Channel) int { return cmp.Compare(sd[b], sd[a]) })
	return where(channels, func(c *signal.Channel) bool { return slices.Index(ranked, c) < count })
}

// sides returns the legs that the channels' names tell of, and the wanted one.
func (w *recording) sides(wanted gait.Side) (sides []gait.Side) {
	for _, side := range []gait.Side{gait.Left, gait.Right} {
		if side == wanted || slices.ContainsFunc(w.Channels, func(c *signal.Channel) bool { return sideOf(c) == side }) {
			sides = append(sides, side)
		}
	}
	if len(sides) == 0 {
		return []gait.Side{gait.Unstated}
	}
	return sides
}

// of returns the channels of a leg: all, if no name has a side.
func (w *recording) of(side gait.Side) []*signal.Channel {
	if w.sides(gait.Unstated)[0] == gait.Unstated {
		return w.Channels
	}
	return where(w.Channels, func(c *signal.Channel) bool { return sideOf(c) == side })
}

// joints returns the sagittal angle of hip, knee and ankle in degrees, with nil for each that the leg lacks.
func (w *recording) joints(side gait.Side) []*signal.Channel {
	joints := make([]*signal.Channel, len(jointNames))
	for i, name := range jointNames {
		found := where(named(w.of(side), words(name)), func(c *signal.Channel) bool {
			_, isAngle := c.Unit.Factor(signal.Degrees)
			key := keyOf(c)
			return isAngle || c.Unit == "" && !idleWords.MatchString(key) && !gyroWords.MatchString(key) && !accelWords.MatchString(key) && !cellWords.MatchString(key)
		})
		if c := w.Assigned(name); c != nil && slices.Contains(w.of(side), c) {
			found = []*signal.Channel{c}
		}
		for _, c := range liveliest(found, 1) {
			stated := *c
			if s := c.Summary(); c.Unit == "" {
				// No joint moves by 3 radians in a walk, and none that is worth drawing by less than 3 degrees.
				if stated.Unit = signal.Degrees; s.Max-s.Min < 3 {
					stated.Unit = signal.Radians
				}
				w.warn("channel %s has no unit, and by its range was read as %s; confirm it with %s", c, stated.Unit, signal.ColumnFlag(name, c.Name, stated.Unit))
			}
			joints[i], _ = stated.In(signal.Degrees, name) // one that is no angle stays out
		}
	}
	return joints
}

// signals returns the channels that a leg's components come from.
func (w *recording) signals(side gait.Side, joints []*signal.Channel) ([]*signal.Channel, error) {
	var chosen []*signal.Channel
	for _, name := range w.channels {
		c, err := (&signal.Recording{Channels: w.of(side)}).Channel(name)
		if err != nil {
			return nil, fmt.Errorf("--channel: %w", err)
		}
		if !slices.Contains(chosen, c) {
			chosen = append(chosen, c)
		}
	}
	if len(chosen) == 0 {
		chosen = w.usual(side, joints)
	}
	chosen = where(chosen, func(c *signal.Channel) bool {
		s := c.Summary()
		if !(s.Max > s.Min) {
			w.warn("channel %s is flat and was left out", c)
		}
		return s.Max > s.Min
	})
	switch {
	case len(chosen) < 2:
		return nil, fmt.Errorf("a loop needs two signals that move, and there are not two among %s; name them with --channel", signal.List(w.Channels))
	case len(chosen) > maxChannels:
		return nil, fmt.Errorf("there are more than %d signals; choose some with --channel", maxChannels)
	}
	return chosen, nil
}

// usual follows the paper: pressures, and rotation and acceleration in the sagittal plane. It adds any angles.
func (w *recording) usual(side gait.Side, joints []*signal.Channel) []*signal.Channel {
	all := where(w.of(side), func(c *signal.Channel) bool {
		return c != w.Assigned("contact") && !contactWords.MatchString(keyOf(c)) && !idleWords.MatchString(keyOf(c))
	})
	gyros, accels := named(all, gyroWords), named(all, accelWords)
	rest := where(all, func(c *signal.Channel) bool { return !slices.Contains(gyros, c) && !slices.Contains(accels, c) })
	pressures := named(rest, zoneWords)
	if cells := named(rest, cellWords); len(pressures) == 0 && len(cells) > 1 { // a lone pressure is a barometer's
		pressures = cells
	}
	segments := where(named(rest, segmentWords), func(c *signal.Channel) bool {
		_, isAngle := c.Unit.Factor(signal.Degrees)
		return isAngle
	})
	found := slices.Concat(pressures, liveliest(gyros, 1), liveliest(accels, 2), segments, where(joints, func(c *signal.Channel) bool { return c != nil }))
	if len(found) > 1 && len(found) == len(pressures) {
		w.warn("pressures alone hardly move in swing, so d says little; the loop's stance is still sound")
	}
	if len(found) < 2 {
		return all
	}
	return found
}
