//go:build !purego

package nn

import "golang.org/x/sys/cpu"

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
