//go:build !purego

package nn

import (
	"math"

	"golang.org/x/sys/cpu"
)

// IsAccelerated says that the assembly kernel is in use.
var IsAccelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func fastestKernel() kernel {
	if IsAccelerated {
		return avx2Tile
	}
	return portableTile
}

//go:noescape
func avx2Tile(c, a, b []float32, w *walk)

// These take a positive multiple of four values, and at least one row.

//go:noescape
func avx2Combine(out, weights []float64, rows [][]float64, from int, least float64)

//go:noescape
func avx2AddDots(sums, x []float64, rows [][]float64, from int)

//go:noescape
func exponentials(x []float64, c *exponential, isTanh bool)

func avx2Exp(x []float64)  { exponentials(x, &expConstants, false) }
func avx2Tanh(x []float64) { exponentials(x, &expConstants, true) }

// exponential holds what makes eˣ as 2ⁿ·eʳ, with r = x − n·ln 2 small enough for Taylor's series.
type exponential struct {
	least, most, log2E float64
	// Adding rounder leaves the nearest whole number in the low bits.
	rounder, ln2High, ln2Low float64
	series                   [13]float64
}

const ln2High = 0x1.62e42feep-1

var expConstants = exponential{
	-mostExponent, mostExponent, math.Log2E, 3 << 51, ln2High, math.Ln2 - ln2High,
	[13]float64{1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800, 1. / 39916800, 1. / 479001600},
}
