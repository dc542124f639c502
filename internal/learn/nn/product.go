package nn

import "math"

// A tile is the part of a product that one call of a kernel makes: twelve vector registers.
const tileRows, tileColumns = 6, 16

// walk is the way through two operands along their shared dimension: so many runs
// of so many steps. With it a convolution reads its patches where they lie, and
// needs no im2col copy. Strides count values. The assembly knows this layout.
type walk struct {
	runs, steps       int
	aRow, aStep, aRun int
	bStep, bRun       int
	cRow              int
}

// A kernel sets one tile of c. Each value is a chain of fused multiply-adds in the order of the walk.
type kernel func(c, a, b []float32, w *walk)

// tile is the fastest kernel that this processor runs.
var tile = fastestKernel()

// multiply sets c[i·cRow + j] to the sum, over runs r and steps s, of
// a[i·aRow + r·aRun + s·aStep] × b[j + r·bRun + s·bStep].
// It needs at least one tile of rows and of columns.
func multiply(c, a, b []float32, rows, columns int, w *walk) {
	aSpan := (tileRows-1)*w.aRow + (w.runs-1)*w.aRun + (w.steps-1)*w.aStep + 1
	bSpan := (w.runs-1)*w.bRun + (w.steps-1)*w.bStep + tileColumns
	cSpan := (tileRows-1)*w.cRow + tileColumns
	for j := 0; j < columns; j += tileColumns {
		for i := 0; i < rows; i += tileRows {
			// A last tile overlaps the one before it. The slicing checks bounds for the assembly.
			i, j := min(i, rows-tileRows), min(j, columns-tileColumns)
			tile(c[i*w.cRow+j : len(c) : len(c)][:cSpan], a[i*w.aRow : len(a) : len(a)][:aSpan], b[j:len(b):len(b)][:bSpan], w)
		}
	}
}

func portableTile(c, a, b []float32, w *walk) {
	for i := range tileRows {
		var sums [tileColumns]float32
		for run := range w.runs {
			for step := range w.steps {
				x := float64(a[i*w.aRow+run*w.aRun+step*w.aStep])
				for j, y := range (*[tileColumns]float32)(b[run*w.bRun+step*w.bStep:]) {
					product := x * float64(y) // exact
					sum := product + float64(sums[j])
					if mayRoundTwice(sum) {
						sum = sumRoundedToOdd(product, float64(sums[j]))
					}
					sums[j] = float32(sum)
				}
			}
		}
		copy(c[i*w.cRow:], sums[:])
	}
}

// mayRoundTwice reports whether a sum lies halfway between two float32s, or among
// the subnormal ones. Only then can rounding it again differ from rounding once.
func mayRoundTwice(sum float64) bool {
	const spareBits, smallestNormal = 29, (1023 - 126) << 52
	bits := math.Float64bits(sum) &^ (1 << 63)
	return bits&(1<<spareBits-1) == 1<<(spareBits-1) || bits-1 < smallestNormal
}

// sumRoundedToOdd keeps in its last bit that the sum was inexact (Boldo and Melquiond, 2008).
func sumRoundedToOdd(a, b float64) float64 {
	sum := a + b
	part := sum - a
	lost := (a - (sum - part)) + (b - part)
	if lost == 0 || math.Float64bits(sum)&1 == 1 {
		return sum
	}
	return math.Nextafter(sum, math.Copysign(math.Inf(1), lost))
}
