package pendulum

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// The words by which channels are known.
var (
	kneeWords   = strings.Fields("knee lknee rknee knie genou rodilla ginocchio koleno")
	angleWords  = strings.Fields("angle angles ang flexion flex goniometer gonio goniogram theta phi pitch winkel trial")
	rateWords   = strings.Fields("gyro gyr gyroscope omega velocity vel speed")
	shankWords  = strings.Fields("shank tibia calf shin lower")
	thighWords  = strings.Fields("thigh femur upper")
	muscleWords = strings.Fields("emg quadriceps quad quads hamstring hamstrings rectus vastus biceps semitendinosus")
	otherWords  = strings.Fields("acc accel acceleration moment torque force power mag beta")
	axisWords   = strings.Fields("x y z roll pitch yaw")
	sideWords   = map[string][]string{"left": {"left", "l", "lt", "lknee"}, "right": {"right", "r", "rt", "rknee"}}
)

// source is what a file holds of the test.
type source struct {
	// name tells which channels gave the angle.
	name    string
	traces  []*trace
	muscles []*signal.Channel
}

func hasWord(c *signal.Channel, words []string) bool {
	return slices.ContainsFunc(strings.FieldsFunc(c.Key(), func(r rune) bool { return !unicode.IsLetter(r) }),
		func(word string) bool { return slices.Contains(words, word) })
}

func isIn(c *signal.Channel, unit signal.Unit) bool {
	_, ok := c.Unit.Factor(unit)
	return ok
}

func where(channels []*signal.Channel, keep func(*signal.Channel) bool) []*signal.Channel {
	return slices.DeleteFunc(slices.Clone(channels), func(c *signal.Channel) bool { return !keep(c) })
}

func named(channels []*signal.Channel, words []string) []*signal.Channel {
	return where(channels, func(c *signal.Channel) bool { return hasWord(c, words) })
}

func isGyro(c *signal.Channel) bool {
	return isIn(c, signal.DegreesPerSecond) || hasWord(c, rateWords)
}

func isMuscle(c *signal.Channel) bool {
	return hasWord(c, muscleWords) || isIn(c, signal.Volts) && !hasWord(c, slices.Concat(kneeWords, angleWords, []string{"battery"}))
}

// read finds the knee's angle, or the gyroscopes that give it, and the muscles.
func (o *options) read(r *signal.Recording, warn warner) (source, error) {
	channels := r.Channels
	if o.side != "" {
		other := map[string]string{"left": "right", "right": "left"}[o.side]
		channels = where(channels, func(c *signal.Channel) bool { return !hasWord(c, sideWords[other]) })
	}
	given := func(role string, found []*signal.Channel) []*signal.Channel {
		if c := r.Assigned(role); c != nil {
			return []*signal.Channel{c}
		}
		return found
	}
	for _, c := range channels {
		if c.Len() > maxSamples {
			return source{}, fmt.Errorf("channel %s has more than %d samples; cut the recording to the test", c, maxSamples)
		}
	}
	s := source{muscles: given("emg", where(channels, isMuscle))}
	angles := given("knee", given("angle", angleChannels(channels)))
	gyros := where(channels, isGyro)
	thigh := given("thigh", named(gyros, thighWords))
	shank := given("shank", given("gyro", named(gyros, shankWords)))
	isAngleGiven := r.Assigned("knee") != nil || r.Assigned("angle") != nil
	isShankGiven := r.Assigned("shank") != nil || r.Assigned("gyro") != nil
	// A sensor's own three angles fold over near the vertical, so its gyroscope is the better guide.
	if len(shank) == 0 && (len(angles) == 0 || len(named(angles, axisWords)) > 1) {
		shank = where(gyros, func(c *signal.Channel) bool { return !slices.Contains(thigh, c) })
	}
	var err error
	switch {
	case isAngleGiven, !isShankGiven && len(angles) > 0 && (len(shank) == 0 || len(named(angles, kneeWords)) > 0):
		if angles, err = swinging(angles, warn); err == nil {
			s.name = signal.List(angles)
			s.traces, err = o.angleTraces(angles, warn)
		}
	case len(shank) > 0:
		s.name = signal.List(slices.Concat(shank, thigh))
		s.traces, err = o.gyroTraces(shank, thigh, warn)
	default:
		err = fmt.Errorf("no knee angle or gyroscope among %s; name it with --column knee=NAME, or --column shank=NAME and --column thigh=NAME", signal.List(r.Channels))
	}
	return s, err
}

// angleChannels returns the channels that could be the knee's angle, by the best sign that any has.
func angleChannels(channels []*signal.Channel) []*signal.Channel {
	possible := where(channels, func(c *signal.Channel) bool {
		isCounter := slices.Contains([]string{"trial", "trial_number", "trial_no", "trial_id", "frame", "sample", "index"}, c.Key())
		return !isGyro(c) && !isMuscle(c) && !isCounter && !hasWord(c, otherWords) && !isIn(c, signal.Metres)
	})
	if knees := named(possible, kneeWords); len(knees) > 0 {
		return knees
	}
	angles := where(possible, func(c *signal.Channel) bool { return isIn(c, signal.Degrees) || hasWord(c, angleWords) })
	if len(angles) == 0 && len(possible) == 1 && !slices.ContainsFunc(channels, isGyro) {
		return possible
	}
	return angles
}

// swinging settles among several angles: numbered ones are trials side by side,
// and of others one must move far more than the rest.
func swinging(angles []*signal.Channel, warn warner) ([]*signal.Channel, error) {
	stem := func(c *signal.Channel) string {
		return strings.Join(strings.FieldsFunc(c.Key(), func(r rune) bool { return !unicode.IsLetter(r) }), "_")
	}
	if !slices.ContainsFunc(angles, func(c *signal.Channel) bool { return stem(c) != stem(angles[0]) }) {
		if len(angles) > maxTrials {
			return nil, errTooManyTrials
		}
		return angles, nil
	}
	spans := make([]float64, len(angles))
	for i, c := range angles {
		spans[i] = span(c.Values())
	}
	widest := slices.Index(spans, slices.Max(spans))
	for i := range angles {
		if i != widest && spans[i] >= spans[widest]/2 {
			return nil, fmt.Errorf("channels %s could each be the knee; choose one with --side or --column knee=NAME", signal.List(angles))
		}
	}
	warn("of %s, %s moves most and was scored; choose another with --column knee=NAME", signal.List(angles), angles[widest])
	return angles[widest : widest+1], nil
}

// span is the range of the values, a few spikes aside.
func span(values []float64) float64 {
	if values = stats.Present(values); len(values) == 0 {
		return 0
	}
	return stats.Quantile(values, 0.998) - stats.Quantile(values, 0.002)
}

// inDegrees tells radians from degrees where the file does not: no test spans
// fewer than 7 degrees, or more than 7 radians.
func inDegrees(c *signal.Channel, warn warner) (*signal.Channel, error) {
	if c.Summary().Missing == c.Len() {
		return nil, fmt.Errorf("channel %s is empty; export it again, or name another with --column knee=NAME", c)
	}
	width := span(c.Values())
	if c.Unit == "" {
		stated := *c
		switch {
		case width > 0.15 && width < 7:
			stated.Unit = signal.Radians
		case width >= 7 && width <= 360:
			stated.Unit = signal.Degrees
		}
		if stated.Unit != "" {
			warn("channel %s has no unit, and by its range was read as %s; confirm it with %s", c, stated.Unit, signal.ColumnFlag("knee", c.Name, stated.Unit))
		}
		c = &stated
	}
	if c.Unit == signal.Radians && width >= 7 {
		return nil, fmt.Errorf("channel %s spans %.3g rad, which no knee can; correct its unit with %s", c, width, signal.ColumnFlag("knee", c.Name, signal.Degrees))
	}
	return c.In(signal.Degrees, "knee")
}
