package jpegls

import (
	"cmp"

	"github.com/ambula-rehab/ambula/internal/format/jpegscan"
)

// preset holds the parameters of the coding. In a stream, 0 asks for the default.
type preset struct {
	maxValue   int32
	thresholds [3]int32
	reset      int32
	// near is the largest error of a sample, and 0 when lossless.
	near int32
}

func parsePreset(body []byte) (preset, error) {
	const codingParameters = 1
	if len(body) != 11 || body[0] != codingParameters {
		return preset{}, jpegscan.ErrKind
	}
	word := func(i int) int32 { return int32(jpegscan.Number(body[1+2*i:][:2])) }
	return preset{maxValue: word(0), thresholds: [3]int32{word(1), word(2), word(3)}, reset: word(4)}, nil
}

// complete fills in the defaults of C.2.4.1.1.
func (p preset) complete(precision int, near int32) (preset, error) {
	p.maxValue, p.reset, p.near = cmp.Or(p.maxValue, 1<<precision-1), cmp.Or(p.reset, 64), near
	if near > p.maxValue/2 || p.reset < 3 {
		return p, jpegscan.ErrDamaged
	}
	floor := near + 1
	for i, basic := range [3]int32{3, 7, 21} {
		least, slack := int32(i+2), int32(2*i+3)*near
		usual := (min(p.maxValue, 4095)+128)/256*(basic-least) + least + slack
		if p.maxValue < 128 {
			usual = max(least, basic/(256/(p.maxValue+1))+slack)
		}
		if usual > p.maxValue || usual < floor {
			usual = floor
		}
		p.thresholds[i] = cmp.Or(p.thresholds[i], usual)
		floor = p.thresholds[i]
	}
	return p, nil
}

// region quantises a gradient to one of nine regions (A.3.3).
func (p *preset) region(gradient int32) int32 {
	sign := gradient>>31 | 1
	switch size := gradient * sign; {
	case size <= p.near:
		return 0
	case size < p.thresholds[0]:
		return sign
	case size < p.thresholds[1]:
		return 2 * sign
	case size < p.thresholds[2]:
		return 3 * sign
	}
	return 4 * sign
}
