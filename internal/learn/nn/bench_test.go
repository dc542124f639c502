//go:build unix

package nn

import (
	"syscall"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
)

// processorSeconds is unmoved by other programs, and counts all cores that gonum uses.
func processorSeconds(b *testing.B) float64 {
	b.Helper()
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
}

// BenchmarkProduct is the product that a 3×3 convolution of 64 channels over 24×24 pixels comes to.
func BenchmarkProduct(b *testing.B) {
	const rows, shared, columns = 24 * 24, 9 * 64, 64
	x, y, z := randomValues(rows*shared, 0), randomValues(shared*columns, 1), make([]float32, rows*columns)
	w := walk{runs: 1, steps: shared, aRow: shared, aStep: 1, bStep: columns, cRow: columns}
	run := func(name string, k kernel, product func()) {
		b.Run(name, func(b *testing.B) {
			useKernel(b, k)
			start := processorSeconds(b)
			for b.Loop() {
				product()
			}
			b.ReportMetric(2*rows*shared*columns*float64(b.N)/1e9/(processorSeconds(b)-start), "GFLOP/core-s")
		})
	}
	run("fastest", tile, func() { multiply(z, x, y, rows, columns, &w) })
	run("portable", portableTile, func() { multiply(z, x, y, rows, columns, &w) })
	run("gonum", tile, func() {
		gonum.Implementation{}.Sgemm(blas.NoTrans, blas.NoTrans, rows, columns, shared, 1, x, shared, y, columns, 0, z, columns)
	})
}

func BenchmarkStep(b *testing.B) {
	trainer := newTrainer(b, Shape{Side: 96, Inputs: 3, Classes: 2, Width: 16}, Plan{Steps: 1000, Batch: 8, Rate: 1e-3, DiceWeight: 1})
	picture := randomValues(96*96*3, 0)
	start := processorSeconds(b)
	for b.Loop() {
		if _, err := trainer.Step(b.Context(), func(_ int, e Example) { copy(e.Picture, picture); e.Classes[0] = 1 }); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(1000*(processorSeconds(b)-start)/float64(b.N), "core-ms/step")
}
