package signal

import (
	"fmt"
	"math"
)

// Channel is one measured quantity. Len, At and Values give its samples as they
// were recorded, and Regular gives them on an even grid of time.
type Channel struct {
	Name string
	// Unit is empty when the file does not state one.
	Unit Unit
	Timing
	Samples
}

// NewChannel makes a channel of evenly spaced values that starts at 0 s.
func NewChannel(name string, unit Unit, rateHz float64, values []float64) *Channel {
	return &Channel{Name: name, Unit: unit, Timing: Timing{RateHz: rateHz}, Samples: SamplesOf(values)}
}

// String names the channel in a message.
func (c *Channel) String() string { return Shorten(c.Name) }

// Label is the name without a unit in brackets, for a text that gives the unit elsewhere.
func (c *Channel) Label() string {
	if parts := bracketed.FindStringSubmatch(c.Name); parts != nil && parts[1] != "" {
		if _, isUnit := ParseUnit(parts[2]); isUnit && !isSideWord(parts[2]) {
			return parts[1]
		}
	}
	return c.Name
}

// Key is the name without its unit, in lower case, with "_" between words.
func (c *Channel) Key() string {
	key, _ := SplitName(c.Name)
	return key
}

// In returns the channel converted to a unit, without copying its samples. It
// never guesses: a channel with no unit gives an error that asks for one, with
// the role that the channel has for --column.
func (c *Channel) In(unit Unit, role string) (*Channel, error) {
	factor, ok := c.Unit.Factor(unit)
	switch {
	case c.Unit == "":
		return nil, fmt.Errorf("channel %s has no unit; state it, as in %s", c, ColumnFlag(role, c.Name, unit))
	case !ok:
		return nil, fmt.Errorf("channel %s is in %s, which cannot be turned into %s; choose another, or correct its unit with %s",
			c, c.Unit, unit, ColumnFlag(role, c.Name, unit))
	}
	converted := *c
	converted.Unit, converted.Samples = unit, c.Scaled(factor, 0)
	return &converted, nil
}

// Summary describes the samples that are not missing. With none, Min, Max and Mean are NaN.
type Summary struct {
	Missing        int
	Min, Max, Mean float64
}

// Summary reads all samples once.
func (c *Channel) Summary() Summary {
	s := Summary{Min: math.Inf(1), Max: math.Inf(-1)}
	const share = 1.0 / (1 << 32) // keeps the sum of huge values finite, and rounds nothing
	for part := range c.parts() {
		var sum float64
		for _, value := range part {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				s.Missing++
				continue
			}
			s.Min, s.Max, sum = min(s.Min, value), max(s.Max, value), sum+value*share
		}
		s.Mean += sum
	}
	if s.Missing == c.Len() {
		return Summary{s.Missing, math.NaN(), math.NaN(), math.NaN()}
	}
	s.Mean = min(max(s.Mean/(share*float64(c.Len()-s.Missing)), s.Min), s.Max)
	return s
}
