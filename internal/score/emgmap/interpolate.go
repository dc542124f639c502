package emgmap

import (
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
)

// surface turns a value for each electrode into one for each pixel inside the
// canvas, which is NaN where it cannot reach. It is safe for concurrent use.
type surface func(values []float64) ([]float64, error)

// thinPlateSurface is the surface through all values that bends least (Duchon).
func thinPlateSurface(c canvas, places []point) (surface, error) {
	nodes := c.widen(places)
	n := len(nodes)
	basis := func(row []float64, p point) {
		for j, q := range nodes {
			if r := p.distance(q) / c.spacing; r > 0 {
				row[j] = r * r * math.Log(r)
			}
		}
		row[n], row[n+1], row[n+2] = 1, (p.x-c.corner.x)/c.spacing, (p.y-c.corner.y)/c.spacing
	}
	system := mat.NewDense(n+3, n+3, nil)
	for i, p := range nodes {
		basis(system.RawRowView(i), p)
		for j := n; j < n+3; j++ {
			system.Set(j, i, system.At(i, j))
		}
	}
	var inverse mat.Dense
	if inverse.Inverse(system) != nil || len(c.inside) == 0 {
		return nil, errors.New("the electrodes that work lie too close together, or in one line, to fill the grid; check their places")
	}
	pixels := learn.Matrix(len(c.inside), n+3)
	for i, pixel := range c.inside {
		basis(pixels[i], c.at(pixel))
	}
	return func(values []float64) ([]float64, error) {
		values = slices.Repeat(values, n/len(places))
		weights, image := make([]float64, n+3), make([]float64, len(pixels))
		for j := range weights {
			weights[j] = floats.Dot(inverse.RawRowView(j)[:n], values)
		}
		for i, row := range pixels {
			image[i] = floats.Dot(row, weights)
		}
		return image, nil
	}, nil
}

// bicubicSurface runs cubic splines along the rows, and then down the columns.
// On a full rectangle that is the bicubic spline.
func bicubicSurface(c canvas, places []point) (surface, error) {
	byRow := map[float64][]int{}
	for i, p := range places {
		byRow[p.y] = append(byRow[p.y], i)
	}
	ys := slices.Sorted(maps.Keys(byRow))
	if len(ys) < 2 || 2*len(ys) > len(places) {
		return nil, errors.New("--method paper needs two or more rows of electrodes; use --method robust")
	}
	xs := make([][]float64, len(ys))
	for i, y := range ys {
		for _, at := range byRow[y] {
			xs[i] = append(xs[i], places[at].x)
		}
		order := make([]int, len(xs[i]))
		floats.Argsort(xs[i], order)
		byRow[y] = learn.Pick(byRow[y], order)
	}
	// Rounding keeps the last pixel from falling just beyond the last electrode.
	along := func(count int, from float64) (at []float64) {
		for i := range count {
			at = append(at, math.Round((from+c.step*float64(i))*1e9)/1e9)
		}
		return at
	}
	atX, atY := along(c.columns, c.corner.x), along(c.rows, c.corner.y)
	return func(values []float64) (image []float64, err error) {
		columns := learn.Matrix(c.columns, len(ys))
		for i, y := range ys {
			row, err := dsp.Spline(xs[i], learn.Pick(values, byRow[y]), atX)
			if err != nil {
				return nil, err
			}
			for x, v := range row {
				columns[x][i] = v
			}
		}
		for x, column := range columns {
			if columns[x], err = dsp.Spline(ys, column, atY); err != nil {
				return nil, err
			}
		}
		for _, pixel := range c.inside {
			image = append(image, columns[pixel%c.columns][pixel/c.columns])
		}
		return image, nil
	}, nil
}
