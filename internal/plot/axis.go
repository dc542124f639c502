package plot

import (
	"math"
	"strconv"
	"strings"
)

// Axis says what a direction measures.
type Axis struct {
	Label, Unit string
	// Range fixes the ends. If it is empty, the axis fits the data.
	Range Range
	// FromZero makes a fitted axis include zero.
	FromZero bool
	// Whole keeps ticks to whole numbers, as for counts.
	Whole bool
	// Log spaces powers of ten evenly, and shows only values above zero.
	Log bool
	// Reversed makes values grow leftwards or downwards.
	Reversed bool
	// Hidden leaves out the ticks, as around a picture.
	Hidden bool
	// Categories replace the numbers: the first is at 0, the next at 1, and so
	// on, from the left or from the top.
	Categories []string
}

// Range is the values from Min to Max.
type Range struct{ Min, Max float64 }

func emptyRange() Range { return Range{math.Inf(1), math.Inf(-1)} }

func (r Range) isSpan() bool { return r.Min < r.Max && drawable(r.Min) && drawable(r.Max) }

func (r *Range) include(values ...float64) {
	for _, v := range values {
		if drawable(v) {
			r.Min, r.Max = min(r.Min, v), max(r.Max, v)
		}
	}
}

// drawable also refuses values so large that their differences would overflow.
func drawable(v float64) bool { return math.Abs(v) < 1e300 }

// reach is what the layers on an axis need of it.
type reach struct {
	Range
	// positive is the part that a logarithmic axis can show.
	positive Range
	// filled says that a picture runs to the ends, so they need no free room.
	filled bool
	// downward says that a picture's first row belongs at the top.
	downward bool
}

func emptyReach() reach { return reach{Range: emptyRange(), positive: emptyRange()} }

func (r *reach) include(values ...float64) {
	r.Range.include(values...)
	for _, v := range values {
		if v > 1e-300 {
			r.positive.include(v)
		}
	}
}

func (a Axis) title() string {
	if a.Unit == "" {
		return a.Label
	}
	return a.Label + " (" + a.Unit + ")"
}

// scale maps values to pixels from a panel's left or top edge.
type scale struct {
	Range
	length        float64
	reversed, log bool
	// named says that the ticks are categories.
	named bool
	ticks []tick
}

type tick struct {
	value float64
	label string
}

// at stops far outside the panel, where browsers would lose precision.
func (s scale) at(value float64) float64 {
	share := (value - s.Min) / (s.Max - s.Min)
	if s.log {
		share = (math.Log(max(value, 0)) - math.Log(s.Min)) / (math.Log(s.Max) - math.Log(s.Min))
	}
	share = min(max(share, -100), 100)
	if s.reversed {
		share = 1 - share
	}
	return share * s.length
}

func (s scale) holds(value float64) bool { return value >= s.Min && value <= s.Max }

// places reports whether the value has a place on the axis, if only beyond its ends.
func (s scale) places(value float64) bool { return drawable(value) && (!s.log || value > 0) }

func (a Axis) horizontal(data reach, length float64) scale {
	s := a.scale(data, length, min(80, max(length/4, 45)))
	s.reversed = a.Reversed
	return s
}

func (a Axis) vertical(data reach, length float64) scale {
	s := a.scale(data, length, max(28, length/9))
	s.reversed = !s.named && !a.Reversed && !data.downward
	return s
}

func (a Axis) scale(data reach, length, tickSpacing float64) scale {
	var s scale
	switch {
	case len(a.Categories) > 0:
		s = a.categoryScale(length)
	case a.Log:
		s = a.logScale(data, length, tickSpacing)
	default:
		s = a.linearScale(data, length, tickSpacing)
	}
	if a.Hidden {
		s.ticks = nil
	}
	return s
}

// categoryScale names every second or third category where all would not fit.
func (a Axis) categoryScale(length float64) scale {
	n := float64(len(a.Categories))
	s := scale{Range: Range{-0.5, n - 0.5}, length: length, named: true}
	for i := 0; i < len(a.Categories); i += max(int(math.Ceil(n*fontSize/length)), 1) {
		s.ticks = append(s.ticks, tick{float64(i), a.Categories[i]})
	}
	return s
}

func (a Axis) linearScale(data reach, length, tickSpacing float64) scale {
	s := scale{Range: a.Range, length: length}
	switch {
	case s.isSpan():
	case data.Min > data.Max:
		return scale{Range: Range{0, 1}, length: length} // no data, so no ticks
	case data.filled && data.isSpan():
		s.Range = data.Range
	default:
		s.Range = a.fit(data.Range, length)
	}
	step := roundStep((s.Max - s.Min) / max(length/tickSpacing, 2))
	if a.Whole {
		step = max(step, 1)
	}
	first := math.Ceil(s.Min/step - 1e-9)
	for i := range int(length) {
		value := (first + float64(i)) * step
		if !(value <= s.Max+step*1e-9) {
			break
		}
		s.ticks = append(s.ticks, tick{value, tickLabel(value, step)})
	}
	return s
}

// fit leaves a few pixels free around the data, but none below a zero base.
func (a Axis) fit(data Range, length float64) Range {
	if a.FromZero {
		data.include(0)
	}
	room := (data.Max - data.Min) * 8 / length
	if size := max(math.Abs(data.Min), math.Abs(data.Max)); size < 1e-300 {
		room = 1
	} else if data.Max-data.Min < size*1e-12 {
		room = size / 10
	}
	if a.FromZero && data.Min == 0 {
		return Range{0, data.Max + room}
	}
	return Range{data.Min - room, data.Max + room}
}

// roundStep returns the nearest of 1, 2 or 5 times a power of ten.
func roundStep(rough float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	switch digit := rough / power; {
	case digit < 1.5:
		return power
	case digit < 3.2:
		return 2 * power
	case digit < 7.1:
		return 5 * power
	default:
		return 10 * power
	}
}

func tickLabel(value, step float64) string {
	if value == 0 {
		return "0"
	}
	label := strconv.FormatFloat(value, 'g', 6, 64)
	if step > 1e-7 && math.Abs(value) < 1e13 {
		label = strconv.FormatFloat(value, 'f', max(0, int(-math.Floor(math.Log10(step)+1e-9))), 64)
	}
	return strings.ReplaceAll(label, "-", "−")
}
