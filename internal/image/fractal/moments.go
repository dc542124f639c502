package fractal

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

const (
	// smallestBox skips single pixels, at which every shape looks smooth.
	smallestBox = 2
	// fewestBoxes is the least number of boxes along the measure's side.
	fewestBoxes = 8
	// fewestSizes are needed to fit a line, and minSide leaves as many.
	fewestSizes = 3
	minSide     = 4 * smallestBox * fewestBoxes
	// maxOrder is the highest moment. The orders are a half apart.
	maxOrder = 5
)

// measure is a mass for each pixel, none below zero.
type measure struct {
	width, height int
	mass          []float32
	// isShape says that the measure ends at its edges. Brightness goes on beyond the picture.
	isShape bool
	// minBox and maxBox, unless zero, narrow the sizes of box.
	minBox, maxBox int
}

// sizes are the sides of the boxes, in pixels.
func (m measure) sizes() (sizes []int) {
	side := min(m.width, m.height)
	if m.isShape {
		side = max(m.width, m.height)
	}
	for size := smallestBox; size*fewestBoxes <= side; size *= 2 {
		if size >= m.minBox && (size <= m.maxBox || m.maxBox == 0) {
			sizes = append(sizes, size)
		}
	}
	return sizes
}

// logSize is the logarithm of a box's side. The last box along a shape sticks out, which would
// flatten the slope, so the side is taken as that of as many boxes that fit exactly.
func (m measure) logSize(size int) float64 {
	if side := max(m.width, m.height); m.isShape {
		return math.Log(float64(side) / float64(boxesAlong(side, size)))
	}
	return math.Log(float64(size))
}

func boxesAlong(side, size int) int { return (side + size - 1) / size }

// halve sums the masses of each two by two.
func halve[T float32 | float64](mass []T, width int) []float64 {
	half := boxesAlong(width, 2)
	sums := make([]float64, half*boxesAlong(len(mass)/width, 2))
	for y := range len(mass) / width {
		row := sums[y/2*half:][:half]
		for x, v := range mass[y*width:][:width] {
			row[x/2] += float64(v)
		}
	}
	return sums
}

// moment is what the boxes say at one order q.
type moment struct {
	q float64
	// logSums is ln Σ pᵠ at each size, where p is a box's share of the mass.
	logSums []float64
	// dimension is the generalised dimension, and (alpha, f) a point of the spectrum.
	dimension, alpha, f float64
	// r2 is how well a line fits, for the dimension.
	r2 float64
}

// moments follows Chhabra and Jensen, who fit α and f directly instead of differentiating.
// A shape has no negative orders: they would measure the slivers that the boxes cut off it.
func (m measure) moments() (moments []moment, logSizes []float64) {
	lowest := -maxOrder
	if m.isShape {
		lowest = 0
	}
	moments = make([]moment, 2*(maxOrder-lowest)+1)
	meanLogs := make([][]float64, len(moments))
	boxes, reached := halve(m.mass, m.width), 2
	for _, size := range m.sizes() {
		for ; reached < size; reached *= 2 {
			boxes = halve(boxes, boxesAlong(m.width, reached))
		}
		sums, logs := m.powerSums(boxes, size, lowest, len(moments))
		for k := range moments {
			moments[k].logSums = append(moments[k].logSums, math.Log(sums[k]))
			meanLogs[k] = append(meanLogs[k], logs[k]/sums[k])
		}
		logSizes = append(logSizes, m.logSize(size))
	}
	for k := range moments {
		at := &moments[k]
		at.q = float64(lowest) + float64(k)/2
		tau, tauR2 := fit(logSizes, at.logSums)
		at.alpha, at.r2 = fit(logSizes, meanLogs[k])
		at.f, at.dimension = at.q*at.alpha-tau, at.alpha
		if at.q != 1 {
			at.dimension, at.r2 = tau/(at.q-1), tauR2
		}
	}
	return moments, logSizes
}

// powerSums returns Σ pᵠ and Σ pᵠ ln p for each order, over the boxes that hold mass.
func (m measure) powerSums(boxes []float64, size, lowest, orders int) (sums, logs []float64) {
	var total float64
	for _, mass := range boxes {
		total += mass
	}
	sums, logs = make([]float64, orders), make([]float64, orders)
	columns := boxesAlong(m.width, size)
	for i, mass := range boxes {
		if mass == 0 {
			continue
		}
		// A box that the picture's edge cuts counts as that part of a whole one like it.
		part := 1.0
		if !m.isShape {
			part = float64(min(size, m.width-i%columns*size)*min(size, m.height-i/columns*size)) / float64(size*size)
		}
		// The floor keeps the lowest order finite.
		p := max(mass/part/total, 1e-50)
		power, root, log := part, math.Sqrt(p), math.Log(p)
		for range -lowest {
			power /= p
		}
		for k := range sums {
			sums[k] += power
			logs[k] += power * log
			power *= root
		}
	}
	return sums, logs
}

// fit returns the slope of the least-squares line, and the share of the variance that it explains.
func fit(x, y []float64) (slope, r2 float64) {
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	if stat.Variance(y, nil) < 1e-20 {
		return 0, 1
	}
	return slope, stat.RSquared(x, y, nil, intercept, slope)
}
