package walk

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// triad is a gyroscope of three axes, with nothing to say how it was worn.
type triad struct {
	// key is the channels' own, without the axis.
	key  string
	axes [3]*signal.Channel
}

var gyroWords = []string{"gyro", "gyr", "gyroscope", "angular"}

func findTriads(channels []*signal.Channel) []*triad {
	var triads []*triad
	for _, c := range channels {
		words := strings.Split(c.Key(), "_")
		if n := len(words) - 1; slices.Contains([]string{"gx", "gy", "gz", "gyrox", "gyroy", "gyroz", "gyrx", "gyry", "gyrz"}, words[n]) {
			words = append(words[:n], "gyro", words[n][len(words[n])-1:])
		}
		at := slices.IndexFunc(words, func(word string) bool { return word == "x" || word == "y" || word == "z" })
		_, isRotation := c.Unit.Factor(signal.DegreesPerSecond)
		if at < 0 || !isRotation && (c.Unit != "" || !hasWord(words, gyroWords...) || hasWord(words, "uncal")) {
			continue
		}
		axis := words[at][0] - 'x'
		key := strings.Join(slices.Delete(words, at, at+1), "_")
		if at = slices.IndexFunc(triads, func(t *triad) bool { return t.key == key }); at < 0 {
			at, triads = len(triads), append(triads, &triad{key: key})
		}
		triads[at].axes[axis] = c
	}
	return slices.DeleteFunc(triads, func(t *triad) bool { return slices.Contains(t.axes[:], nil) })
}

func hasWord(words []string, wanted ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

func (t *triad) String() string { return signal.Shorten(t.key) }

func (t *triad) has(words ...string) bool { return hasWord(strings.Split(t.key, "_"), words...) }

func (t *triad) side() gait.Side {
	switch {
	case t.has("left", "l", "lf", "lt"):
		return gait.Left
	case t.has("right", "r", "rf", "rt"):
		return gait.Right
	}
	return gait.Unstated
}

// sagittal returns the rotation about the axis that turns most, positive in
// mid-swing, and says what was chosen. Its name suits --column.
func (t *triad) sagittal(role string) (*signal.Channel, string, error) {
	if slices.ContainsFunc(t.axes[1:], func(c *signal.Channel) bool { return c.Len() != t.axes[0].Len() || c.Unit != t.axes[0].Unit }) {
		return nil, "", fmt.Errorf("the axes of %s differ in length or unit; name one with --column %s=NAME", t, role)
	}
	weights, main := t.principalAxis()
	if weights[main] > 0.9 { // within 25° of it, one axis serves as it is
		weights = [3]float64{}
		weights[main] = 1
	}
	values := make([]float64, t.axes[0].Len())
	for axis, c := range t.axes {
		for i := 0; weights[axis] != 0 && i < len(values); i++ {
			values[i] += weights[axis] * c.At(i)
		}
	}
	out := &signal.Channel{Name: t.axes[main].Name, Unit: t.axes[main].Unit, Timing: t.axes[main].Timing, Samples: signal.SamplesOf(values)}
	evidence, sign := swingEvidence(values, out.RateHz), 1.0
	if evidence < 0 {
		out.Name, out.Samples, sign = "-"+out.Name, out.Scaled(-1, 0), -1
	}
	what := out.String()
	if weights[main] != 1 {
		what = fmt.Sprintf("%+.2f X %+.2f Y %+.2f Z of %s", sign*weights[0], sign*weights[1], sign*weights[2], t)
	}
	how := "from the shape of the strides"
	if math.Abs(evidence) < clearEvidence {
		how = "but the movement is not clearly walking, so the sign is in doubt"
	}
	return out, fmt.Sprintf("%s was taken as the sagittal rotation, %s; to choose, give --column %s=NAME, or =-NAME to reverse it", what, how, role), nil
}

// principalAxis is found by power iteration. Its largest weight is positive.
func (t *triad) principalAxis() (weights [3]float64, main int) {
	var products [3][3]float64
	for i := range t.axes[0].Len() {
		v := [3]float64{t.axes[0].At(i), t.axes[1].At(i), t.axes[2].At(i)}
		for n := 0; n < 9 && gait.Measured(v[0]+v[1]+v[2]); n++ {
			products[n/3][n%3] += v[n/3] * v[n%3]
		}
	}
	main = largest([3]float64{products[0][0], products[1][1], products[2][2]})
	weights[main] = 1
	for range 100 {
		var next [3]float64
		for n := range 9 {
			next[n/3] += products[n/3][n%3] * weights[n%3]
		}
		length := math.Copysign(math.Hypot(next[0], math.Hypot(next[1], next[2])), next[largest(next)])
		if length == 0 || !gait.Measured(length) {
			break
		}
		weights = [3]float64{next[0] / length, next[1] / length, next[2] / length}
	}
	return weights, largest(weights)
}

func largest(v [3]float64) int {
	return slices.IndexFunc(v[:], func(x float64) bool {
		return math.Abs(x) >= max(math.Abs(v[0]), math.Abs(v[1]), math.Abs(v[2])) || math.IsNaN(x)
	})
}

// clearEvidence is below what nearly all real walks give.
const clearEvidence = 0.3

// swingEvidence is from -2 to 2, and positive if the swing is. It adds two
// cues: the swing is the largest turn of a stride, and the turn that follows the
// quiet of stance, the push-off, goes the other way.
func swingEvidence(values []float64, rateHz float64) float64 {
	const quietShare, longestPauseS, fewestTurns = 0.2, 0.6, 6
	var sizes []float64
	for _, v := range values {
		if gait.Measured(v) {
			sizes = append(sizes, math.Abs(v))
		}
	}
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	quiet := quietShare * sizes[(len(sizes)-1)*98/100]
	var bySize, allSizes, byPause, allPauses, turn, pauseS float64
	turns := 0
	for _, v := range values {
		if !gait.Measured(v) {
			continue
		}
		if turn != 0 && v*math.Copysign(1, turn) <= quiet {
			bySize, allSizes = bySize+turn*math.Abs(turn), allSizes+turn*turn
			byPause, allPauses = byPause-turn*pauseS, allPauses+math.Abs(turn)*pauseS
			turn, pauseS, turns = 0, 0, turns+1
		}
		if math.Abs(v) > quiet {
			turn += v
		} else {
			pauseS = min(pauseS+1/rateHz, longestPauseS)
		}
	}
	if turns < fewestTurns || allPauses == 0 {
		return 0
	}
	return bySize/allSizes + byPause/allPauses
}
