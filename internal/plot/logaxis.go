package plot

import (
	"math"
	"strconv"
	"strings"
)

func (a Axis) logScale(data reach, length, tickSpacing float64) scale {
	s := scale{Range: a.Range, length: length, log: true}
	if !s.isSpan() || s.Min <= 1e-300 {
		if data.positive.Min > data.positive.Max {
			return scale{Range: Range{1, 10}, length: length, log: true} // no data, so no ticks
		}
		low, high := math.Log10(data.positive.Min), math.Log10(data.positive.Max)
		room := min(max(high-low, 0.1)*8/length, 1)
		s.Range = Range{math.Pow(10, low-room), math.Pow(10, high+room)}
	}
	low, high := math.Log10(s.Min), math.Log10(s.Max)
	if high-low < 1 {
		// Too few powers of ten fall in so short a range.
		linear := Axis{Range: s.Range, Whole: a.Whole}.linearScale(data, length, tickSpacing)
		linear.log = high-low > 1e-6
		return linear
	}
	perDecade := length / (high - low) / tickSpacing
	digits, every := []float64{1}, int(math.Ceil(0.7/perDecade))
	if perDecade > 2 {
		digits = []float64{1, 2, 5}
	}
	for power := int(math.Floor(low)); power <= int(math.Ceil(high)); power++ {
		for _, digit := range digits {
			if value := digit * math.Pow10(power); power%every == 0 && s.holds(value) {
				s.ticks = append(s.ticks, tick{value, powerLabel(digit, power)})
			}
		}
	}
	return s
}

var superscript = strings.NewReplacer("-", "⁻", "0", "⁰", "1", "¹", "2", "²", "3", "³", "4", "⁴", "5", "⁵", "6", "⁶", "7", "⁷", "8", "⁸", "9", "⁹")

func powerLabel(digit float64, power int) string {
	if power >= -3 && power <= 4 {
		return tickLabel(digit*math.Pow10(power), math.Pow10(power))
	}
	label := "10" + superscript.Replace(strconv.Itoa(power))
	if digit == 1 {
		return label
	}
	return tickLabel(digit, 1) + "×" + label
}
