// Package stim describes stimulation: what a therapist prescribes, what a
// device can do, and when in the stride each muscle works. The guard that holds
// a device to a prescription is in the guard subpackage.
package stim

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// MaxChannels is the most that any supported stimulator has.
const MaxChannels = 8

// Milliamps is the peak current of one phase of a pulse. On a vibromotor it is
// the percentage of full drive, so that one guard bounds both.
type Milliamps float64

// Levels holds what is wanted of each channel, from 0 to 1. Channel 1 is first.
type Levels [MaxChannels]float64

// Pulse is one symmetric biphasic pulse or, with no width, one period of a vibromotor's drive.
type Pulse struct {
	Channel int // from 1, as printed on the device
	Current Milliamps
	Width   time.Duration // of one phase
}

// Microcoulombs is the charge of one phase. The other phase takes it back.
func (p Pulse) Microcoulombs() float64 { return float64(p.Current) * p.Width.Seconds() * 1000 }

// Delivered is a pulse that a device was sent.
type Delivered struct {
	Pulse
	Time   time.Duration // on the sensor's clock
	Muscle Muscle
	Site   Site
	Side   gait.Side
}

// IsVibration reports whether it drove a vibromotor, and so its current is a percentage.
func (d Delivered) IsVibration() bool { return d.Site != "" && d.Width == 0 }

// Site names a place on the skin that is stimulated to be felt, such as "dorsal".
type Site string

var siteForm = regexp.MustCompile(`^\pL[\pL\pN_-]{0,31}$`)

// Validate keeps a name fit for a marker and a metric.
func (s Site) Validate() error {
	if !siteForm.MatchString(string(s)) {
		return fmt.Errorf(`%.40q is not a site's name; use a letter, and then up to 31 letters, digits, "-" and "_"`, string(s))
	}
	return nil
}

// Muscle names a stimulated muscle or group.
type Muscle string

// The muscles of the paper's four channels.
const (
	Quadriceps       Muscle = "quadriceps"
	Hamstrings       Muscle = "hamstrings"
	TibialisAnterior Muscle = "tibialis_anterior"
	Gastrocnemius    Muscle = "gastrocnemius"
)

var muscles = []string{
	string(Quadriceps), string(Hamstrings), string(TibialisAnterior), string(Gastrocnemius),
	"gluteus_maximus", "gluteus_medius", "peroneus", "soleus",
}

// Validate refuses an unknown name, so that a slip of the pen cannot leave a
// muscle out of its pattern.
func (m Muscle) Validate() error {
	if !slices.Contains(muscles, string(m)) {
		return fmt.Errorf("%q is not a muscle; use one of %s", string(m), strings.Join(muscles, ", "))
	}
	return nil
}
