package table

import "github.com/ambula-rehab/ambula/internal/signal"

// Unit is a column's unit.
type Unit = signal.Unit

// The units that readers convert.
const (
	Minutes          = signal.Minutes
	Seconds          = signal.Seconds
	Milliseconds     = signal.Milliseconds
	Microseconds     = signal.Microseconds
	Nanoseconds      = signal.Nanoseconds
	Degrees          = signal.Degrees
	Radians          = signal.Radians
	DegreesPerSecond = signal.DegreesPerSecond
	RadiansPerSecond = signal.RadiansPerSecond
)
