package nn

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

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

// The loops below, in float64, are where NMF, ICA and the SVM spend their time.
// Their last bits differ between the assembly and portable Go.

// lanes is the number of float64s in a vector register.
const lanes = 4

// vectorised returns how many of n values the assembly takes, and checks the rows' bounds for it.
func vectorised(n, from int, rows ...[]float64) int {
	if !IsAccelerated {
		return 0
	}
	for _, row := range rows {
		_ = row[from : from+n : len(row)]
	}
	return n &^ (lanes - 1)
}

// Combine sets out to Σ weights[i]·rows[i][from:], or to least where that is more.
// out is none of the rows.
func Combine(out, weights []float64, rows [][]float64, from int, least float64) {
	rows = rows[:len(weights):len(rows)]
	if done := vectorised(len(out), from, rows...); done > 0 && len(rows) > 0 {
		avx2Combine(out[:done], weights, rows, from, least)
		if out, from = out[done:], from+done; len(out) == 0 {
			return
		}
	}
	clear(out)
	n, i := len(out), 0
	for ; i+4 <= len(rows); i += 4 { // four a pass, to load and store less
		a, b, c, d := rows[i][from:][:n], rows[i+1][from:][:n], rows[i+2][from:][:n], rows[i+3][from:][:n]
		wa, wb, wc, wd := weights[i], weights[i+1], weights[i+2], weights[i+3]
		for t := range out {
			out[t] += (wa*a[t] + wb*b[t]) + (wc*c[t] + wd*d[t])
		}
	}
	for ; i < len(rows); i++ {
		floats.AddScaled(out, weights[i], rows[i][from:][:n])
	}
	for t, v := range out {
		out[t] = max(v, least)
	}
}

// AddDots adds the dot product of x and rows[i][from:] to each sums[i].
func AddDots(sums, x []float64, rows [][]float64, from int) {
	rows = rows[:len(sums):len(rows)]
	if done := vectorised(len(x), from, rows...); done > 0 && len(rows) > 0 {
		avx2AddDots(sums, x[:done], rows, from)
		if x, from = x[done:], from+done; len(x) == 0 {
			return
		}
	}
	n, i := len(x), 0
	for ; i+4 <= len(rows); i += 4 {
		a, b, c, d := rows[i][from:][:n], rows[i+1][from:][:n], rows[i+2][from:][:n], rows[i+3][from:][:n]
		var sa, sb, sc, sd float64
		for t, v := range x {
			sa, sb, sc, sd = sa+v*a[t], sb+v*b[t], sc+v*c[t], sd+v*d[t]
		}
		sums[i], sums[i+1], sums[i+2], sums[i+3] = sums[i]+sa, sums[i+1]+sb, sums[i+2]+sc, sums[i+3]+sd
	}
	for ; i < len(rows); i++ {
		sums[i] += floats.Dot(x, rows[i][from:][:n])
	}
}

// mostExponent keeps an exponential, and its products, clear of the slow subnormal numbers.
const mostExponent = 600

// Exp replaces each value by its exponential. One beyond ±600 counts as that.
func Exp(x []float64) {
	done := vectorised(len(x), 0)
	if done > 0 {
		avx2Exp(x[:done])
	}
	for i := done; i < len(x); i++ {
		x[i] = math.Exp(min(max(x[i], -mostExponent), mostExponent))
	}
}

// Tanh replaces each value by its hyperbolic tangent, to within 1e-15.
func Tanh(x []float64) {
	done := vectorised(len(x), 0)
	if done > 0 {
		avx2Tanh(x[:done])
	}
	for i := done; i < len(x); i++ {
		x[i] = 1 - 2/(math.Exp(2*x[i])+1)
	}
}
