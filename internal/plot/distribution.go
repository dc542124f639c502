package plot

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/stats"
)

// Bars draws rectangles that stand on zero.
type Bars struct {
	Name   string
	Colour Colour
	Bars   []Bar
}

// Bar covers a range of the horizontal axis.
type Bar struct {
	Range
	Height float64
}

// Histogram counts the values in about so many bins of a round width, which
// together cover at least the range. Values beyond the bins are left out.
func Histogram(values []float64, over Range, bins int) []Bar {
	if !over.isSpan() || bins < 1 {
		return nil
	}
	width := roundStep((over.Max - over.Min) / float64(bins))
	if !(width > 0) {
		return nil
	}
	first := math.Floor(over.Min / width)
	bars := make([]Bar, int(math.Floor(over.Max/width)-first)+1)
	for i := range bars {
		bars[i].Range = Range{(first + float64(i)) * width, (first + float64(i+1)) * width}
	}
	for _, v := range values {
		if bin := math.Floor(v/width) - first; bin >= 0 && bin < float64(len(bars)) {
			bars[int(bin)].Height++
		}
	}
	return bars
}

func (b Bars) keys() []key { return []key{{b.Name, b.Colour, block}} }

func (b Bars) extent(x, y *reach) {
	for _, bar := range b.Bars {
		x.include(bar.Min, bar.Max)
		y.include(0, bar.Height)
	}
}

func (b Bars) draw(c *canvas, x, y scale) {
	c.printf(`<path fill="%v" fill-opacity="%v" d="`, b.Colour, block.opacity())
	for _, bar := range b.Bars {
		if !bar.isSpan() || !drawable(bar.Height) || bar.Height == 0 {
			continue
		}
		from, to, base := x.at(bar.Min), x.at(bar.Max), y.at(0)
		gap := min(1, (to-from)/4)
		// A rare value must not vanish beside a common one.
		height := math.Copysign(max(math.Abs(y.at(bar.Height)-base), 2), -bar.Height)
		c.printf("M%v %vv%vH%vV%vz", px(from+gap/2), px(base), px(height), px(to-gap/2), px(base))
	}
	c.printf(`"/>`)
}

// Boxes draws a level box plot for each category of the vertical axis: the
// median, the quartiles, whiskers to the furthest values within 1.5 box lengths,
// and a dot for each value beyond.
type Boxes []Box

// Box is the values of one category.
type Box struct {
	Colour Colour
	Values []float64
	// ShowAll draws a dot for every value, not only for those beyond the whiskers.
	ShowAll bool
}

func (b Boxes) keys() []key { return nil }

func (b Boxes) extent(x, _ *reach) {
	for _, box := range b {
		x.include(box.Values...)
	}
}

func (b Boxes) draw(c *canvas, x, y scale) {
	for i, box := range b {
		box.draw(c, x, y, float64(i))
	}
}

func (b Box) draw(c *canvas, x, y scale, row float64) {
	values := slices.DeleteFunc(slices.Clone(b.Values), func(v float64) bool { return !drawable(v) })
	if len(values) == 0 {
		return
	}
	lower, median, upper := stats.Quantile(values, 0.25), stats.Quantile(values, 0.5), stats.Quantile(values, 0.75)
	whiskers, outliers := Range{lower, upper}, Points{Colour: faintInk}
	for _, v := range values {
		if fence := 1.5 * (upper - lower); v >= lower-fence && v <= upper+fence {
			whiskers.include(v)
		} else {
			outliers.X, outliers.Y = append(outliers.X, v), append(outliers.Y, row)
		}
	}
	middle, top, bottom := px(y.at(row)), px(y.at(row-0.3)), px(y.at(row+0.3))
	from, to := px(x.at(lower)), px(x.at(upper))
	c.printf(`<path d="M%v %vH%vM%v %vH%v" stroke="%s" stroke-width="1.5"/>`,
		px(x.at(whiskers.Min)), middle, from, to, middle, px(x.at(whiskers.Max)), faintInk)
	c.printf(`<path d="M%v %vH%vV%vH%vz" fill="%v" fill-opacity="%v" stroke="%s"/>`,
		from, top, to, bottom, from, b.Colour, block.opacity(), faintInk)
	c.printf(`<path d="M%v %vV%v" stroke="%s" stroke-width="2.5"/>`, px(x.at(median)), top, bottom, ink)
	if b.ShowAll {
		outliers.X, outliers.Y = values, scatter(row, 0.2, len(values))
	}
	outliers.draw(c, x, y)
}
