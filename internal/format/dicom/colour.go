package dicom

import (
	"errors"
	"math"
	"slices"
)

// toRGB undoes luminance and chrominance (PS3.3 C.7.6.3.1.2), if that is what the channels hold.
func toRGB(channels [][]float32, colours string, bits int) {
	if colours != ybrFull && colours != ybrHalved && colours != ybrPartial {
		return
	}
	half := math.Ldexp(1, bits-1)
	level := func(v float64) float32 { return float32(min(max(math.Round(v), 0), 2*half-1)) }
	for i := range channels[0] {
		y, cb, cr := float64(channels[0][i]), float64(channels[1][i])-half, float64(channels[2][i])-half
		if colours == ybrPartial {
			y, cb, cr = (y-half/8)*255/219, cb*255/224, cr*255/224
		}
		channels[0][i], channels[1][i], channels[2][i] = level(y+1.402*cr), level(y-0.344136*cb-0.714136*cr), level(y+1.772*cb)
	}
}

// paletteWhite is the same for tables of 8 and of 16 bits, so that a colour has one value.
const paletteWhite = math.MaxUint8

var errPalette = errors.New("the colour palette is missing or damaged; export the image as RGB")

type palette struct {
	// first is the stored value that takes the first entry.
	first  int
	tables [3][]uint16
}

// palette follows PS3.3 C.7.6.3.1.5.
func (f *file) palette() (*palette, error) {
	var p palette
	for c := range tag(len(p.tables)) {
		descriptor := f.set.words(redDescriptor + c)
		if len(descriptor) != 3 {
			return nil, errPalette
		}
		entries := int(descriptor[0]-1) + 1 // 0 stands for 65,536
		if p.first = int(descriptor[1]); f.isSigned {
			p.first = int(int16(descriptor[1]))
		}
		table := f.set.words(redTable + c)
		switch {
		case len(table) == 0:
			table = expandSegments(f.set.words(redSegments+c), entries)
		case len(table) == (entries+1)/2 && descriptor[2] == 8: // two entries in a word
			var split []uint16
			for _, word := range table {
				split = append(split, word&0xFF, word>>8)
			}
			table = split
		}
		if len(table) < entries {
			return nil, errPalette
		}
		p.tables[c] = table[:entries]
	}
	// Files misstate the depth of their entries, so the entries themselves tell it.
	if slices.Max(slices.Concat(p.tables[:]...)) > math.MaxUint8 {
		for _, table := range p.tables {
			for i := range table {
				table[i] >>= 8
			}
		}
	}
	return &p, nil
}

// expandSegments follows PS3.3 C.7.9.2. It returns too few entries if the segments are damaged.
func expandSegments(words []uint16, entries int) (table []uint16) {
	const discrete, linear, indirect = 0, 1, 2
	// add returns the number of words that a segment takes, or 0.
	add := func(at int) int {
		if at+3 > len(words) || words[at+1] == 0 {
			return 0
		}
		switch count := int(words[at+1]); {
		case words[at] == discrete && at+2+count <= len(words):
			table = append(table, words[at+2:][:count]...)
			return 2 + count
		case words[at] == linear && len(table) > 0:
			from, to := float64(table[len(table)-1]), float64(words[at+2])
			for i := range count {
				table = append(table, uint16(math.Round(from+(to-from)*float64(i+1)/float64(count))))
			}
			return 3
		}
		return 0
	}
	for at, used := 0, 1; used > 0 && len(table) < entries; at += used {
		if used = add(at); used > 0 || at+4 > len(words) || words[at] != indirect {
			continue
		}
		used = 4
		from := (int(words[at+2]) | int(words[at+3])<<16) / 2
		for n := words[at+1]; n > 0 && len(table) < entries; n-- {
			copied := add(from)
			if copied == 0 {
				return nil
			}
			from += copied
		}
	}
	return table
}

// apply replaces the indices in the first channel by colours in all three.
func (p *palette) apply(channels [][]float32) {
	for i, index := range channels[0] {
		for c, table := range p.tables {
			channels[c][i] = float32(table[min(max(int(index)-p.first, 0), len(table)-1)])
		}
	}
}
