package braintumour

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// levelsPerSpread lets a byte hold six spreads either side of the median.
const levelsPerSpread = 21

// cutout is the square around the head in one slice, normalised. It is half as fine
// again as the network's picture, so that turning it blurs little, and is kept in
// bytes, so that tens of thousands fit in memory.
type cutout struct {
	side, sequences int
	// values has the sequences of a pixel together.
	values []int8
	labels []uint8
}

func cutoutSide(networkSide int) int { return networkSide * 3 / 2 }

// cut takes one slice, and its labels if there is a mask.
func (s *scan) cut(at, side int, mask *volume.Mask) cutout {
	p, n := s.plane(at), len(s.Channels)
	c := cutout{side: side, sequences: n, values: make([]int8, side*side*n)}
	if mask != nil {
		c.labels = make([]uint8, side*side)
	}
	// A finer scan is averaged over several points in each pixel.
	fine := min(8, int(math.Ceil(max(s.head.extent[0], s.head.extent[1])/float64(side))))
	place := func(axis int, pixel float64) float64 {
		return s.head.centre[axis] + (pixel/float64(side)-0.5)*s.head.extent[axis]
	}
	columns, rows := make([]between, side*fine), make([]between, side*fine)
	for i := range columns {
		pixel := (float64(i) + 0.5) / float64(fine)
		columns[i], rows[i] = locate(place(0, pixel), p.Width), locate(place(1, pixel), p.Height)
	}
	sums := make([]float32, n)
	for i := range side * side {
		x, y := i%side, i/side
		clear(sums)
		for _, row := range rows[y*fine:][:fine] {
			for _, column := range columns[x*fine:][:fine] {
				a, b, c, d := p.Index(column.low, row.low), p.Index(column.high, row.low), p.Index(column.low, row.high), p.Index(column.high, row.high)
				for k, v := range s.Channels {
					sums[k] += row.mix(column.mix(v[a], v[b]), column.mix(v[c], v[d])) - s.head.medians[k]
				}
			}
		}
		for k, sum := range sums {
			c.values[i*n+k] = int8(max(-127, min(127, math.Round(float64(sum/float32(fine*fine)/s.head.spreads[k]*levelsPerSpread)))))
		}
		if mask != nil {
			c.labels[i] = mask.Labels[p.Index(locate(place(0, float64(x)+0.5), p.Width).nearest(), locate(place(1, float64(y)+0.5), p.Height).nearest())]
		}
	}
	return c
}

// repeated gives a grey cutout as so many equal sequences, as a colour picture would hold it.
func (c cutout) repeated(sequences int) cutout {
	if c.sequences == sequences {
		return c
	}
	values := make([]int8, len(c.values)*sequences)
	for i := range values {
		values[i] = c.values[i/sequences]
	}
	c.values, c.sequences = values, sequences
	return c
}

// between is a place between the centres of two pixels.
type between struct {
	low, high int
	share     float32
}

// locate takes a distance from the edge of a line of pixels. Past either end, the last pixel goes on.
func locate(place float64, size int) between {
	place = max(0, min(place-0.5, float64(size-1)))
	low := int(place)
	return between{low, min(low+1, size-1), float32(place - float64(low))}
}

func (b between) mix(low, high float32) float32 { return low + b.share*(high-low) }

func (b between) nearest() int { return b.low + int(b.share+0.5) }
