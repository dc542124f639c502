package lacunarity

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Placement is how boxes are laid on the picture.
type Placement string

// Boxes lie side by side, overlap by half, or fall by chance.
const (
	Standard Placement = "standard"
	Gliding  Placement = "gliding"
	Random   Placement = "random"
)

// Boxes is a way to count a shape.
type Boxes struct {
	Placement Placement
	// Covers and Seed are for random boxes.
	Covers int
	Seed   uint64
}

// Scale is the count at one size of box.
type Scale struct {
	size int
	tally
}

// OfOccupied is the lacunarity of the boxes that hold some of the shape.
func (s Scale) OfOccupied() float64 { return s.lacunarity(s.occupied) }

// OfAll is the lacunarity of all boxes.
func (s Scale) OfAll() float64 { return s.lacunarity(s.boxes) }

// Count lays boxes of each size on a mask of 0 and 1. A size is from 2 to the mask's shorter side.
func (b Boxes) Count(ctx context.Context, shape *volume.Mask, sizes []int) ([]Scale, error) {
	if b.Placement == Random {
		table, scales := sum(shape, 0, shape.Size[1], nil), make([]Scale, len(sizes))
		return scales, learn.Each(ctx, len(sizes), func(i int) error {
			scales[i] = Scale{sizes[i], table.scatter(sizes[i], b.Covers, rand.New(rand.NewPCG(b.Seed, uint64(sizes[i]))))}
			return nil
		})
	}
	// Each strip of the picture has a table of its own, which stays in the cache.
	largest, height := slices.Max(sizes), shape.Size[1]
	rows := 6 * largest
	strips := make([][]tally, (height+rows-1)/rows)
	workers := min(runtime.GOMAXPROCS(0), len(strips))
	err := learn.Each(ctx, workers, func(first int) error {
		var table summed
		for i := first; i < len(strips) && ctx.Err() == nil; i += workers {
			from, to := i*rows, min((i+1)*rows, height)
			table = sum(shape, from, min(to+largest, height), table.sums)
			for _, size := range sizes {
				step := size
				if b.Placement == Gliding {
					step /= 2
				}
				strips[i] = append(strips[i], table.grid(size, step, to))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	scales := make([]Scale, len(sizes))
	for k, size := range sizes {
		scales[k].size = size
		for _, strip := range strips {
			scales[k].merge(strip[k])
		}
	}
	return scales, nil
}

// summed is a summed-area table of the rows from top up to bottom: any box's count takes four look-ups.
type summed struct {
	width, top, bottom int
	// sums has a row and a column of zeros before the picture's.
	sums []uint32
}

// sum may take over the sums of another table of the shape, as their zeros stay.
func sum(shape *volume.Mask, top, bottom int, spare []uint32) summed {
	s := summed{shape.Size[0], top, bottom, spare}
	if need := (s.width + 1) * (bottom - top + 1); len(spare) < need {
		s.sums = make([]uint32, need)
	}
	for y := top; y < bottom; y++ {
		labels := shape.Labels[y*s.width:][:s.width]
		above, row, run := s.row(y)[1:][:len(labels)], s.row(y + 1)[1:][:len(labels)], uint32(0)
		for x, label := range labels {
			run += uint32(label)
			row[x] = above[x] + run
		}
	}
	return s
}

func (s summed) row(y int) []uint32 { return s.sums[(y-s.top)*(s.width+1):][:s.width+1] }

// tally holds the moments of the boxes' counts. The largest picture and box cannot overflow them.
type tally struct{ boxes, occupied, sum, squares int64 }

// with has no branch, as whether a box is empty cannot be foreseen.
func (t tally) with(count uint32) tally {
	n := int64(count)
	return tally{t.boxes + 1, t.occupied + (n+math.MaxUint32)>>32, t.sum + n, t.squares + n*n}
}

func (t *tally) merge(other tally) {
	*t = tally{t.boxes + other.boxes, t.occupied + other.occupied, t.sum + other.sum, t.squares + other.squares}
}

// lacunarity is (σ/μ)² over so many boxes. Empty ones add nothing to either sum.
func (t *tally) lacunarity(boxes int64) float64 {
	return max(0, float64(boxes)*float64(t.squares)/(float64(t.sum)*float64(t.sum))-1)
}

// grid lays boxes a step apart from the picture's top left, and keeps those that its edge cuts.
// It counts those that start in the table, above the row end.
func (s summed) grid(size, step, end int) (t tally) {
	for y := (s.top + step - 1) / step * step; y < end; y += step {
		t.merge(along(s.row(y), s.row(min(y+size, s.bottom)), size, step))
	}
	return t
}

// along counts the boxes between two rows of a table.
func along(top, bottom []uint32, size, step int) (t tally) {
	// Slices of one length need no checks of their bounds.
	topRight, width := top[size:], len(top)-1
	topLeft, bottomLeft, bottomRight := top[:len(topRight)], bottom[:len(topRight)], bottom[size:][:len(topRight)]
	x := 0
	for ; uint(x) < uint(len(topRight)); x += step {
		t = t.with(bottomRight[x] - bottomLeft[x] - topRight[x] + topLeft[x])
	}
	for ; x < width; x += step {
		t = t.with(bottom[width] - bottom[x] - top[width] + top[x])
	}
	return t
}

// scatter lays whole boxes at random: so many times the number that covers the picture.
func (s summed) scatter(size, covers int, chance *rand.Rand) (t tally) {
	// Drawing all the rows first lets the table be read in order.
	inRow := make([]int, s.bottom-size+1)
	for range covers * ((s.width + size - 1) / size) * ((s.bottom + size - 1) / size) {
		inRow[chance.IntN(len(inRow))]++
	}
	for y, boxes := range inRow {
		top, bottom := s.row(y), s.row(y+size)
		for range boxes {
			x := chance.IntN(s.width - size + 1)
			t = t.with(bottom[x+size] - bottom[x] - top[x+size] + top[x])
		}
	}
	return t
}
