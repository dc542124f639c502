package child

import (
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
)

const (
	// baseBytes is for the program itself and the report.
	baseBytes  = 32 << 20
	watchEvery = 20 * time.Millisecond
)

// memoryFor reckons from headers alone. Of an input's several images, the largest counts.
func memoryFor(d *analysis.Descriptor, files []analysis.File) int64 {
	var samples int64
	for _, in := range d.Inputs {
		largest := 0
		for _, f := range files {
			if f.Input != in.Name || in.Kind != analysis.ImageInput {
				continue
			}
			// The analysis has the better words for a file that cannot be read.
			if shape, err := imagefile.Measure(f.Path); err == nil {
				largest = max(largest, shape.Size[0]*shape.Size[1]*shape.Size[2])
			}
		}
		samples += int64(largest)
	}
	return baseBytes + samples*int64(d.BytesPerSample)
}

// awaitOverrun returns when the process holds more than the limit, and its garbage is not to blame.
func awaitOverrun(limit int64) {
	debug.SetMemoryLimit(limit - limit/10)
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	isOver := func() bool {
		metrics.Read(samples)
		return samples[0].Value.Uint64()-samples[1].Value.Uint64() > uint64(limit)
	}
	for range time.Tick(watchEvery) {
		if isOver() {
			if debug.FreeOSMemory(); isOver() {
				return
			}
		}
	}
}

func outOfMemory(limit int64) *Failure {
	return &Failure{Reason: OutOfMemory, Text: fmt.Sprintf("the analysis needs more than the %d MiB that its worker gives a job; raise the worker's memory, or use a smaller input", limit>>20)}
}
