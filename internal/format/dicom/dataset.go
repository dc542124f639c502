package dicom

import (
	"math"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/raster"
)

// dataset holds the attributes that were kept.
type dataset map[tag]attribute

type attribute struct {
	value       []byte
	isBigEndian bool
	items       []dataset
}

func (d dataset) text(t tag) string { return strings.Trim(string(d[t].value), " \x00") }

// numbers returns a list of decimals, or nil unless all are finite.
func (d dataset) numbers(t tag) (numbers []float64) {
	for field := range strings.SplitSeq(d.text(t), `\`) {
		// Some programs write the decimal comma of their locale.
		v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(field), ",", ".", 1), 64)
		if err != nil || !(math.Abs(v) <= math.MaxFloat32) {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

// number returns the first decimal, or 0.
func (d dataset) number(t tag) float64 {
	if numbers := d.numbers(t); numbers != nil {
		return numbers[0]
	}
	return 0
}

func (d dataset) integer(t tag) int { return int(min(max(d.number(t), math.MinInt32), math.MaxInt32)) }

func (d dataset) words(t tag) []uint16 {
	a := d[t]
	words := make([]uint16, len(a.value)/2)
	for i := range words {
		words[i] = raster.Order(a.isBigEndian).Uint16(a.value[2*i:])
	}
	return words
}

// word returns the first unsigned short, or 0.
func (d dataset) word(t tag) int {
	if words := d.words(t); len(words) > 0 {
		return int(words[0])
	}
	return 0
}

// item returns an item of a sequence, or an empty set.
func (d dataset) item(t tag, i int) dataset {
	if items := d[t].items; i < len(items) {
		return items[i]
	}
	return nil
}

// holder returns the set that states an attribute for a frame: its own
// functional group, the shared one, the file, or a gamma camera's detector.
func (d dataset) holder(frame int, group, t tag) dataset {
	for _, set := range []dataset{d.item(perFrameGroups, frame).item(group, 0), d.item(sharedGroups, 0).item(group, 0), d, d.item(detectors, 0)} {
		if set.text(t) != "" {
			return set
		}
	}
	return d
}
