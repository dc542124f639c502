package braintumour

import (
	"math"
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/learn/nn"
)

// How far a random view departs from the plain one, either way.
const (
	maxTurnRad = 0.35
	// Zoom, stretch and gain are natural logarithms of factors.
	maxZoom, maxStretch, maxGain = 0.2, 0.1, 0.35
	// Shift and ripple are shares of the side.
	maxShift, maxRipple = 0.08, 0.025
	// Offset and shading are in spreads of the tissue's brightness.
	maxOffset, maxShading = 0.3, 0.5
)

// view is one way to show a cutout to the network. Places run from −½ to ½.
type view struct {
	// toCutout takes a place (x, y, 1) in the picture to one in the cutout.
	toCutout [2][3]float64
	ripples  [2]ripple
	tones    []tone
}

// ripple bends rows or columns along a sine.
type ripple struct{ depth, cycles, phase float64 }

func (r ripple) at(place float64) float64 {
	return r.depth * math.Sin(2*math.Pi*(r.cycles*place+r.phase))
}

// tone changes one sequence's brightness. Shading runs across and down, as from a coil.
type tone struct {
	gain, offset float32
	shading      [2]float32
}

func plainView(sequences int, isMirrored bool) view {
	v := view{toCutout: [2][3]float64{{1, 0, 0}, {0, 1, 0}}, tones: make([]tone, sequences)}
	if isMirrored {
		v.toCutout[0][0] = -1
	}
	for i := range v.tones {
		v.tones[i].gain = 1
	}
	return v
}

func randomView(sequences int, random *rand.Rand) view {
	within := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }
	v := plainView(sequences, random.IntN(2) == 0)
	sin, cos := math.Sincos(within(maxTurnRad))
	zoom, stretch := within(maxZoom), within(maxStretch)
	across, down := v.toCutout[0][0]*math.Exp(zoom+stretch), math.Exp(zoom-stretch)
	v.toCutout = [2][3]float64{{across * cos, -across * sin, within(maxShift)}, {down * sin, down * cos, within(maxShift)}}
	for i := range v.ripples {
		v.ripples[i] = ripple{within(maxRipple), 1 + 1.5*random.Float64(), random.Float64()}
	}
	for i := range v.tones {
		v.tones[i] = tone{float32(math.Exp(within(maxGain))), float32(within(maxOffset)), [2]float32{float32(within(maxShading)), float32(within(maxShading))}}
	}
	return v
}

// draw fills an example of the given side. Its classes get the labels, if it has room for any.
func (v view) draw(e nn.Example, side int, c cutout) {
	places, bends := make([]float64, side), make([][2]float64, side)
	for i := range places {
		places[i] = (float64(i)+0.5)/float64(side) - 0.5
		bends[i] = [2]float64{v.ripples[0].at(places[i]), v.ripples[1].at(places[i])}
	}
	n, m := c.sequences, v.toCutout
	for y, down := range places {
		for x, across := range places {
			column := locate((m[0][0]*across+m[0][1]*down+m[0][2]+bends[y][0]+0.5)*float64(c.side), c.side)
			row := locate((m[1][0]*across+m[1][1]*down+m[1][2]+bends[x][1]+0.5)*float64(c.side), c.side)
			upper, lower := c.values[row.low*c.side*n:], c.values[row.high*c.side*n:]
			for k, t := range v.tones {
				left, right := column.low*n+k, column.high*n+k
				level := row.mix(column.mix(float32(upper[left]), float32(upper[right])), column.mix(float32(lower[left]), float32(lower[right])))
				e.Picture[(y*side+x)*n+k] = level*(1.0/levelsPerSpread)*t.gain + t.offset + t.shading[0]*float32(across) + t.shading[1]*float32(down)
			}
			if e.Classes != nil {
				e.Classes[y*side+x] = c.labels[row.nearest()*c.side+column.nearest()]
			}
		}
	}
}
