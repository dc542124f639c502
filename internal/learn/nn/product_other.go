//go:build !amd64 || purego

package nn

// IsAccelerated says that the assembly kernel is in use.
var IsAccelerated = false

func fastestKernel() kernel { return portableTile }

// Without IsAccelerated, none of these is called.

func avx2Combine(_, _ []float64, _ [][]float64, _ int, _ float64) { panic("no AVX2") }
func avx2AddDots(_, _ []float64, _ [][]float64, _ int)            { panic("no AVX2") }
func avx2Exp([]float64)                                           { panic("no AVX2") }
func avx2Tanh([]float64)                                          { panic("no AVX2") }
