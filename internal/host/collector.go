package host

import (
	"os"
	"runtime/debug"
)

// gcPercent trades memory for time. On a small machine each garbage collection holds up
// frames and pulses for some milliseconds, and at Go's default of 100 over 1% of them meet one.
const gcPercent = 180

// collectLessOften leaves an operator's GOGC as it is.
func collectLessOften() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
}
