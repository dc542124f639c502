//go:build !amd64 || purego

package nn

// IsAccelerated says that the assembly kernel is in use.
var IsAccelerated = false

func fastestKernel() kernel { return portableTile }
