package lines

import "math"

// Counter follows a board's millis() or micros() past the end of its 16 or 32
// bits, signed or not. Any other step back, as after a restart, is passed on.
// The zero Counter is ready for use.
type Counter struct {
	last, carried float64
	isStarted     bool
}

// Unwrap returns a reading as a wider counter would have it.
func (c *Counter) Unwrap(reading float64) float64 {
	if math.IsNaN(reading) {
		return reading
	}
	for _, size := range []float64{1 << 16, 1 << 32} {
		// A wrap falls by nearly the whole range. So does a restart at just that
		// moment, which then looks like a gap.
		if step := reading - c.last + size; c.isStarted && step > 0 && step <= size/64 && c.last < size && reading == math.Trunc(reading) {
			c.carried += size
			break
		}
	}
	c.last, c.isStarted = reading, true
	return reading + c.carried
}
