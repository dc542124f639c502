package fractal

import (
	"context"
	"math"

	"github.com/ambula-rehab/ambula/internal/learn"
)

const (
	// densityReach gives squares of 3, 5, 7 and 9 pixels around each pixel.
	densityReach = 4
	// maxDensity is above what an 8-bit picture can reach. A steeper pixel is in no set.
	maxDensity = 10
	// fewestPixels is the least that a level set needs for a dimension.
	fewestPixels = 32
)

// point is on a multifractal spectrum.
type point struct{ alpha, f float64 }

// levelSets is the spectrum of Xu, Ji and Fermüller: pixels are sorted by their
// local density, in steps, and each set's box dimension is its f.
func (m measure) levelSets(ctx context.Context, step float64) ([]point, error) {
	levels := make([]int16, len(m.mass))
	err := learn.Each(ctx, m.height, func(y int) error {
		for x := range m.width {
			levels[y*m.width+x] = -1
			if d := m.density(x, y); d <= maxDensity {
				levels[y*m.width+x] = int16(math.Round(d / step))
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	sets := int(maxDensity/step) + 2
	var logSizes []float64
	logCounts := make([][]float64, sets)
	for _, size := range m.sizes() {
		logSizes = append(logSizes, m.logSize(size))
		for level, count := range m.boxCounts(levels, sets, size) {
			logCounts[level] = append(logCounts[level], math.Log(float64(count)))
		}
	}
	var spectrum []point
	for level, pixels := range m.boxCounts(levels, sets, 1) {
		if pixels >= fewestPixels {
			slope, _ := fit(logSizes, logCounts[level])
			spectrum = append(spectrum, point{float64(level) * step, -slope})
		}
	}
	return spectrum, ctx.Err()
}

// density is the slope of the log of the mass around a pixel, against that of the square's side.
// It is infinite for a pixel with no mass.
func (m measure) density(x, y int) float64 {
	mass := m.at(x, y)
	if mass == 0 {
		return math.Inf(1)
	}
	var slope float64
	for i, weight := range slopeWeights {
		r := i + 1
		for k := -r; k < r; k++ {
			mass += m.at(x+k, y-r) + m.at(x+r, y+k) + m.at(x-k, y+r) + m.at(x-r, y-k)
		}
		slope += weight * math.Log(mass)
	}
	return slope
}

// slopeWeights turn the logs of the squares' masses into their least-squares slope.
var slopeWeights = func() (weights [densityReach]float64) {
	var logSides []float64
	for r := 1; r <= densityReach; r++ {
		logSides = append(logSides, math.Log(float64(2*r+1)))
	}
	for i := range weights {
		unit := make([]float64, densityReach)
		unit[i] = 1
		weights[i], _ = fit(logSides, unit)
	}
	return weights
}()

// at returns a pixel's mass. Beyond the edge a shape has none, and brightness stays as it was.
func (m *measure) at(x, y int) float64 {
	column, row := min(max(x, 0), m.width-1), min(max(y, 0), m.height-1)
	if m.isShape && (column != x || row != y) {
		return 0
	}
	return float64(m.mass[row*m.width+column])
}

// boxCounts returns how many boxes each level set meets.
func (m measure) boxCounts(levels []int16, sets, size int) []int {
	counts, lastBox, box := make([]int, sets), make([]int, sets), 0
	for top := 0; top < m.height; top += size {
		for left := 0; left < m.width; left += size {
			box++
			for y := top; y < min(top+size, m.height); y++ {
				for _, level := range levels[y*m.width+left : y*m.width+min(left+size, m.width)] {
					if level >= 0 && lastBox[level] != box {
						lastBox[level] = box
						counts[level]++
					}
				}
			}
		}
	}
	return counts
}
