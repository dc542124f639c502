package gait

import "errors"

// Profile is what the adaptive method has learned of one leg and its sensors.
type Profile struct {
	// SwingDPS is the fastest rotation of the usual swing.
	SwingDPS float64
}

// Validate reports a profile that no walk could have taught. A nil one is valid.
func (p *Profile) Validate() error {
	if p != nil && !(p.SwingDPS >= 0) {
		return errors.New("the learned profile is damaged; leave it out, and it is learned again in two strides")
	}
	return nil
}
