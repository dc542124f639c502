package polyp

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/image/picture"
	"github.com/ambula-rehab/ambula/internal/image/region"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// frame is the endoscope's view at a set size, so that no length depends on the video's resolution.
type frame struct {
	// Grid counts in the frame's own pixels, and placed lays them on the picture's.
	volume.Grid
	placed volume.Grid
	// colours are red, green and blue, from 0 to 1.
	colours [3][]float32
	view    *volume.Mask
}

// pixels returns a grid of the same size with a step of 1, whatever spacing a file states.
func pixels(g volume.Grid) volume.Grid { return volume.NewGrid(g.Size[0], g.Size[1], 1) }

// newFrame crops a picture to its view, and scales it so that the view has side² pixels.
func newFrame(m *volume.Image, side float64) frame {
	const roughSide = 160
	whole := pixels(m.Grid)
	rough := scaled(m, filter.Cubic(whole, math.Sqrt(float64(whole.Len()))/roughSide))
	step := rough.placed.SpacingMM[0] * math.Sqrt(float64(morph.Count(rough.view))) / side
	return scaled(m, filter.Cubic(morph.Bounds(rough.view).Padded(rough.Grid, 2).Grid(rough.placed), step))
}

func scaled(m *volume.Image, placed volume.Grid) frame {
	f := frame{Grid: pixels(placed), placed: placed}
	black, white := float32(0), m.White
	if white != 255 {
		black, white = picture.Extremes(m.Channels[0])
	}
	for c := range f.colours {
		if c > 0 && !m.IsColour {
			f.colours[c] = f.colours[0]
			continue
		}
		f.colours[c] = filter.Resample(pixels(m.Grid), m.Channels[c], placed)
		for i, v := range f.colours[c] {
			f.colours[c][i] = 0
			if v > black {
				f.colours[c][i] = min((v-black)/(white-black), 1)
			}
		}
	}
	f.view = f.findView()
	return f
}

// findView leaves out the border, which is dark and without colour, and any lettering on it.
func (f *frame) findView() *volume.Mask {
	red, green, blue := f.colours[0], f.colours[1], f.colours[2]
	lit := morph.Where(f.Grid, func(i int) bool { return max(red[i], green[i], blue[i]) >= 0.16 || red[i]-blue[i] >= 0.03 })
	view := morph.Largest(morph.Open(lit, 1.5))
	if morph.Count(view) < f.Len()/10 {
		return morph.Not(volume.NewMask(f.Grid))
	}
	// A view is convex, so a dark lumen at its edge belongs to it.
	return region.Hull(view)
}

// spot is a place in a frame, in its pixels.
type spot struct{ x, y float64 }

// locator returns what finds a pixel of the picture in the frame.
func (f *frame) locator() func(x, y int) spot {
	whole := volume.NewGrid(1, 1, 1)
	back := whole.ToWorld.Inverse()
	corner := back.Apply(f.placed.ToWorld.Column(3))
	return func(x, y int) spot {
		return spot{(float64(x) - corner[0]) / f.placed.SpacingMM[0], (float64(y) - corner[1]) / f.placed.SpacingMM[1]}
	}
}

// holds reports whether a spot is in a mask of the frame.
func holds(m *volume.Mask, s spot) bool {
	x, y := int(math.Round(s.x)), int(math.Round(s.y))
	return m.Contains(x, y, 0) && m.At(x, y, 0) != 0
}

// at interpolates samples of the frame. Beyond its edge, the last sample goes on.
func (f *frame) at(samples []float32, s spot) float64 {
	width, height := f.Size[0], f.Size[1]
	x, y := min(max(s.x, 0), float64(width-1)), min(max(s.y, 0), float64(height-1))
	left, top := int(x), int(y)
	row := func(y int) float64 {
		a, b := float64(samples[y*width+left]), float64(samples[y*width+min(left+1, width-1)])
		return a + (b-a)*(x-float64(left))
	}
	above := row(top)
	return above + (row(min(top+1, height-1))-above)*(y-float64(top))
}

// patched replaces the samples outside a mask by a mean of the nearest inside.
func (f *frame) patched(samples []float32, sound *volume.Mask) []float32 {
	weights, weighed, result := make([]float32, f.Len()), make([]float32, f.Len()), make([]float32, f.Len())
	for i, label := range sound.Labels {
		weights[i], weighed[i] = float32(label), float32(label)*samples[i]
	}
	copy(result, samples)
	for _, sigma := range []float64{12, 4, 1.5} {
		sums := filter.Gaussian(f.Grid, weighed, sigma)
		for i, weight := range filter.Gaussian(f.Grid, weights, sigma) {
			if sound.Labels[i] == 0 && weight > 0.05 {
				result[i] = sums[i] / weight
			}
		}
	}
	return result
}

// glints returns where the wet wall mirrors the lamp: small spots that are light in all colours.
func (f *frame) glints() *volume.Mask {
	white := make([]float32, f.Len())
	for i := range white {
		white[i] = min(f.colours[0][i], f.colours[1][i], f.colours[2][i])
	}
	return morph.Between(f.Grid, topHat(white, f.Size[0], 4), 0.12, 1)
}
