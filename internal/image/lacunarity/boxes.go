package lacunarity

import (
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// placement is how boxes are laid on the picture.
type placement string

const (
	standard placement = "standard"
	gliding  placement = "gliding"
	random   placement = "random"
)

// summed is a summed-area table: any box's count takes four look-ups.
type summed struct {
	width, height int
	// sums has a row and a column of zeros before the picture's.
	sums []uint32
}

func sum(shape *volume.Mask) summed {
	s := summed{width: shape.Size[0], height: shape.Size[1]}
	s.sums = make([]uint32, (s.width+1)*(s.height+1))
	for y := range s.height {
		above, row, run := s.row(y)[1:], s.row(y + 1)[1:], uint32(0)
		for x, label := range shape.Labels[y*s.width:][:s.width] {
			run += uint32(label)
			row[x] = above[x] + run
		}
	}
	return s
}

func (s summed) row(y int) []uint32 { return s.sums[y*(s.width+1):][:s.width+1] }

// tally holds the moments of the boxes' counts.
type tally struct {
	boxes, occupied int
	sum, squares    float64
}

func (t *tally) add(count uint32) {
	t.boxes++
	if count > 0 {
		t.occupied++
		t.sum += float64(count)
		t.squares += float64(int64(count) * int64(count))
	}
}

// lacunarity is (σ/μ)² over so many boxes. Empty ones add nothing to either sum.
func (t *tally) lacunarity(boxes int) float64 {
	return max(0, float64(boxes)*t.squares/(t.sum*t.sum)-1)
}

// grid lays boxes from the top left, a step apart, and keeps those that the edge cuts.
func (s summed) grid(size, step int) (t tally) {
	for y := 0; y < s.height; y += step {
		top, bottom := s.row(y), s.row(min(y+size, s.height))
		for x := 0; x < s.width; x += step {
			right := min(x+size, s.width)
			t.add(bottom[right] - bottom[x] - top[right] + top[x])
		}
	}
	return t
}

// scatter lays whole boxes at random: so many times the number that covers the picture.
func (s summed) scatter(size, covers int, chance *rand.Rand) (t tally) {
	// Drawing all the rows first lets the table be read in order.
	inRow := make([]int, s.height-size+1)
	for range covers * ((s.width + size - 1) / size) * ((s.height + size - 1) / size) {
		inRow[chance.IntN(len(inRow))]++
	}
	for y, boxes := range inRow {
		top, bottom := s.row(y), s.row(y+size)
		for range boxes {
			x := chance.IntN(s.width - size + 1)
			t.add(bottom[x+size] - bottom[x] - top[x+size] + top[x])
		}
	}
	return t
}
