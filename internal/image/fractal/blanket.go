package fractal

import (
	"context"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// surface is a picture as a landscape, with heights in grey levels from 0 to 255.
type surface struct {
	width   int
	heights []float32
}

// areas returns the area, per pixel, that blankets of thickness 1, 2 and so on find:
// half of what each adds to the volume. No blanket reaches from one cell into the next.
func (s surface) areas(ctx context.Context, thickest, cell int) ([]float64, error) {
	// The lower blanket is the upper one of the surface turned over.
	var rises [2][]float64
	err := learn.Each(ctx, 2, func(side int) error {
		last, next := slices.Clone(s.heights), make([]float32, len(s.heights))
		if side == 1 {
			for i := range last {
				last[i] = -last[i]
			}
		}
		for range thickest {
			if err := ctx.Err(); err != nil {
				return err
			}
			rises[side] = append(rises[side], raise(next, last, s.width, cell))
			last, next = next, last
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	areas := make([]float64, thickest)
	for i := range areas {
		areas[i] = (rises[0][i] + rises[1][i]) / 2 / float64(len(s.heights))
	}
	return areas, nil
}

// raise lifts a blanket by one, or to its highest neighbour, and returns the volume that this adds.
func raise(next, last []float32, width, cell int) (rise float64) {
	height := len(last) / width
	for y := range height {
		row, out := last[y*width:][:width], next[y*width:][:width]
		above, below := row, row
		if y%cell != 0 {
			above = last[(y-1)*width:][:width]
		}
		if (y+1)%cell != 0 && y+1 < height {
			below = last[(y+1)*width:][:width]
		}
		for left := 0; left < width; left += cell {
			right := min(left+cell, width) - 1
			for x := left; x <= right; x++ {
				out[x] = max(row[x]+1, above[x], below[x], row[max(x-1, left)], row[min(x+1, right)])
				rise += float64(out[x] - row[x])
			}
		}
	}
	return rise
}

// signature is the area at each thickness of blanket, and in each size of cell.
type signature struct {
	areas            []float64
	cells, cellAreas []float64
}

// cellThickness is that of the blanket in a cell.
const cellThickness = 2

func (s surface) signature(ctx context.Context, thickest int) (found signature, err error) {
	if found.areas, err = s.areas(ctx, thickest, len(s.heights)); err != nil {
		return found, err
	}
	for cell := 4; cell <= min(128, s.width, len(s.heights)/s.width); cell *= 2 {
		areas, err := s.areas(ctx, cellThickness, cell)
		if err != nil {
			return found, err
		}
		found.cells, found.cellAreas = append(found.cells, float64(cell)), append(found.cellAreas, areas[cellThickness-1])
	}
	return found, nil
}

// dimension fits area ∝ thickness^(2−D) to the blankets from one thickness to another.
func (s signature) dimension(from, to int) (dimension, r2 float64) {
	var logThicknesses, logAreas []float64
	for thickness := from; thickness <= to; thickness++ {
		logThicknesses = append(logThicknesses, math.Log(float64(thickness)))
		logAreas = append(logAreas, math.Log(s.areas[thickness-1]))
	}
	slope, r2 := fit(logThicknesses, logAreas)
	return 2 - slope, r2
}
