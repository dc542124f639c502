package plot

import "math"

// CategoryBars draws upright bars over the categories of the horizontal axis,
// those of its sets side by side.
type CategoryBars []BarSet

// BarSet has an entry for each category in each slice that it uses.
type BarSet struct {
	Name    string
	Colour  Colour
	Heights []float64
	// Low and High are the ends of a whisker, such as an interval.
	Low, High []float64
	// Points are the single values that a bar sums up.
	Points [][]float64
}

func (b CategoryBars) keys() (keys []key) {
	for _, set := range b {
		keys = append(keys, key{set.Name, set.Colour, block})
	}
	return keys
}

// layers builds the bars out of simpler layers.
func (b CategoryBars) layers() (layers []Layer) {
	width := 0.8 / float64(len(b))
	for i, set := range b {
		offset := -0.4 + (float64(i)+0.5)*width
		bars, dots := Bars{Colour: set.Colour}, Points{Colour: faintInk}
		whiskers := Path{Series: Series{Colour: Black}}
		for j, height := range set.Heights {
			at := float64(j) + offset
			bars.Bars = append(bars.Bars, Bar{Range{at - width/2, at + width/2}, height})
			if j < min(len(set.Low), len(set.High)) {
				whiskers.X = append(whiskers.X, at, at, at)
				whiskers.Y = append(whiskers.Y, set.Low[j], set.High[j], math.NaN())
			}
			if j < len(set.Points) {
				dots.X = append(dots.X, scatter(at, width/3, len(set.Points[j]))...)
				dots.Y = append(dots.Y, set.Points[j]...)
			}
		}
		layers = append(layers, bars, dots, whiskers)
	}
	return layers
}

func (b CategoryBars) extent(x, y *reach) {
	for _, layer := range b.layers() {
		layer.extent(x, y)
	}
}

func (b CategoryBars) draw(c *canvas, x, y scale) {
	for _, layer := range b.layers() {
		layer.draw(c, x, y)
	}
}

// scatter spreads n positions around a middle, so that equal values do not hide
// each other. Steps of the golden ratio do so evenly, and alike on every run.
func scatter(middle, spread float64, n int) []float64 {
	positions := make([]float64, n)
	for i := range positions {
		positions[i] = middle + spread*(2*math.Mod(0.5+float64(i)*math.Phi, 1)-1)
	}
	return positions
}
