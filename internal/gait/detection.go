package gait

import (
	"cmp"
	"fmt"
	"time"
)

// Method is a way to find gait events.
type Method string

const (
	// Adaptive calibrates itself as the person walks, on any set of sensors.
	Adaptive Method = "adaptive"
	// Paper is the rule-based controller of Vendrame et al.
	Paper Method = "paper"
	// Offline segments a whole recording with hindsight. It cannot run live.
	Offline Method = "offline"
)

// Methods lists every method.
var Methods = [...]Method{Adaptive, Paper, Offline}

// DefaultMethod is used when none is named.
const DefaultMethod = Adaptive

// ParseMethod reads a method's name, or nothing for the default.
func ParseMethod(name string) (Method, error) {
	switch method := cmp.Or(Method(name), DefaultMethod); method {
	case Adaptive, Paper, Offline:
		return method, nil
	default:
		return "", fmt.Errorf("%q is not a method; use adaptive, paper or offline", name)
	}
}

// Bounds of Detection.LongestDropout.
const (
	DefaultLongestDropout = 5 * time.Second
	minLongestDropout     = 500 * time.Millisecond
	maxLongestDropout     = time.Minute
)

// Detection says how the events of a walk are found.
type Detection struct {
	Method Method
	Legs   []Leg
	// LongestDropout is how long the sensors may be silent before stimulation
	// needs a therapist to resume. Zero means DefaultLongestDropout.
	LongestDropout time.Duration
}

// Leg holds the detection settings of one leg.
type Leg struct {
	Side       Side
	Thresholds Thresholds
	// Learned is what the adaptive method learned on an earlier walk, if anything.
	Learned *Profile
}

// Leg returns the settings of one side, which may be empty.
func (d Detection) Leg(side Side) Leg {
	for _, leg := range d.Legs {
		if leg.Side == side {
			return leg
		}
	}
	return Leg{Side: side}
}

// Validate reports the first setting that is out of range.
func (d Detection) Validate() error {
	if _, err := ParseMethod(string(d.Method)); err != nil {
		return err
	}
	if d.LongestDropout != 0 && (d.LongestDropout < minLongestDropout || d.LongestDropout > maxLongestDropout) {
		return fmt.Errorf("the longest dropout is %v; use %v to %v", d.LongestDropout, minLongestDropout, maxLongestDropout)
	}
	var seen [SideCount]bool
	for _, leg := range d.Legs {
		if leg.Side >= SideCount || seen[leg.Side] {
			return fmt.Errorf("the detection settings name the side %q twice, or an unknown one; give one entry a leg", leg.Side)
		}
		seen[leg.Side] = true
		if err := leg.Thresholds.Validate(); err != nil {
			return err
		}
		if err := leg.Learned.Validate(); err != nil {
			return err
		}
	}
	return nil
}
