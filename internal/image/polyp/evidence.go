package polyp

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// The weights of what speaks for a piece of outline.
const (
	// A polyp stands out, so it is lighter than what lies behind it, and a dark crease runs round its foot.
	darkeningWeight = 0.65
	creaseWeight    = 0.65
	hueWeight       = 0.3
	// Where the view's edge cuts a polyp, it is as good an outline as a faint crease.
	viewEdgeScore = 0.75
)

// slope is a gradient, with its usual size nearby.
type slope struct{ x, y, usual []float32 }

// evidence holds what an outline is judged by. All is of the logarithms of the
// colours, so that it does not depend on how strongly a place is lit.
type evidence struct {
	*frame
	// hues are red over green, and green over blue.
	hues      [2][]float32
	hueSlopes [2]slope
	light     slope
	// xx, xy and yy are the second derivatives of the lightness.
	xx, xy, yy []float32
}

func newEvidence(f *frame) evidence {
	sound := morph.Minus(morph.Erode(f.view, 2), morph.Dilate(f.glints(), 1))
	var logs [3][]float32
	for c, colour := range f.colours {
		logs[c] = f.patched(colour, sound)
		for i, v := range logs[c] {
			// The offset keeps the noise of dark places from counting as contrast.
			logs[c][i] = float32(math.Log(float64(v) + 0.04))
		}
	}
	mix := func(a, b []float32, ofA, ofB float32, sigma float64) []float32 {
		mixed := make([]float32, len(a))
		for i := range mixed {
			mixed[i] = ofA*a[i] + ofB*b[i]
		}
		return filter.Gaussian(f.Grid, mixed, sigma)
	}
	e := evidence{frame: f, light: f.slope(mix(logs[0], logs[1], 0.5, 0.5, 1))}
	x, y := f.gradient(mix(logs[0], logs[1], 0.5, 0.5, 1.2))
	e.xx, e.xy = f.gradient(x)
	_, e.yy = f.gradient(y)
	for c := range e.hues {
		e.hues[c] = mix(logs[c], logs[c+1], 1, -1, 1.5)
		e.hueSlopes[c] = f.slope(e.hues[c])
	}
	return e
}

func (f *frame) gradient(samples []float32) (x, y []float32) {
	width, height := f.Size[0], f.Size[1]
	x, y = make([]float32, len(samples)), make([]float32, len(samples))
	for row := range height {
		for column := range width {
			x[row*width+column] = (samples[row*width+min(column+1, width-1)] - samples[row*width+max(column-1, 0)]) / 2
			y[row*width+column] = (samples[min(row+1, height-1)*width+column] - samples[max(row-1, 0)*width+column]) / 2
		}
	}
	return x, y
}

func (f *frame) slope(samples []float32) (s slope) {
	s.x, s.y = f.gradient(samples)
	s.usual = filter.Gaussian(f.Grid, filter.Slope(f.Grid, samples), 8)
	return s
}

// scorer returns what scores an outline through a spot, by the direction in which it faces outwards.
func (e *evidence) scorer(s spot) func(facing spot) float64 {
	// Against the contrast nearby and compressed, a faint rim all round outweighs one strong fold.
	strength := func(response, unit float64) float64 { return math.Log1p(max(response, 0) / unit) }
	read := func(of slope, floor float64) (x, y, unit float64) {
		return e.at(of.x, s), e.at(of.y, s), e.at(of.usual, s)/2 + floor
	}
	x, y, unit := read(e.light, 0.005)
	redX, redY, redUnit := read(e.hueSlopes[0], 0.002)
	greenX, greenY, greenUnit := read(e.hueSlopes[1], 0.002)
	xx, xy, yy := e.at(e.xx, s), e.at(e.xy, s), e.at(e.yy, s)
	return func(n spot) float64 {
		darkening := -(x*n.x + y*n.y) - math.Abs(y*n.x-x*n.y)/2
		across := xx*n.x*n.x + 2*xy*n.x*n.y + yy*n.y*n.y
		crease := across - math.Abs(xx+yy-across)
		hue := strength(math.Abs(redX*n.x+redY*n.y), redUnit) + strength(math.Abs(greenX*n.x+greenY*n.y), greenUnit)
		return darkeningWeight*strength(darkening, unit) + creaseWeight*strength(crease, 0.4*unit) + hueWeight*hue
	}
}
