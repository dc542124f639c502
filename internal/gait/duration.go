package gait

import (
	"math"
	"time"
)

// Duration reads a count of units. One that is not a number, or too large to
// hold, becomes a duration that every range refuses.
func Duration(count float64, unit time.Duration) time.Duration {
	if d := math.Round(count * float64(unit)); math.Abs(d) < 1<<62 {
		return time.Duration(d)
	}
	return math.MinInt64
}
