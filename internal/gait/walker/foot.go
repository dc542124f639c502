package walker

import (
	"fmt"

	"gonum.org/v1/gonum/interp"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Loads while standing, as shares of a sound foot's peak.
const (
	standingHeel       = 0.5
	standingMetatarsal = 0.2
	standingToe        = 0.1
)

// curve passes smoothly through its landmarks and never overshoots them, so
// that the signal's peaks and crossings are exactly at the true events.
type curve struct {
	seconds, values []float64
	interp.FritschButland
}

func (c *curve) through(second, value float64) {
	c.seconds, c.values = append(c.seconds, second), append(c.values, value)
}

// foot holds the noiseless signals of one foot.
type foot struct{ heel, metatarsal, toe, gyroDPS curve }

func shapeFoot(side gait.Side, steps []step, endSeconds float64) (*foot, error) {
	f := new(foot)
	f.stand(0)
	f.stand(standSeconds)
	load := 1.0
	for _, s := range steps {
		if s.side == side {
			f.push(s, load)
			f.swing(s)
			f.land(s)
			load = s.load
		}
	}
	if last := f.heel.seconds[len(f.heel.seconds)-1]; last > standSeconds {
		f.stand(last + standSeconds/2)
	}
	f.stand(endSeconds + standSeconds)
	for _, c := range []*curve{&f.heel, &f.metatarsal, &f.toe, &f.gyroDPS} {
		if err := c.Fit(c.seconds, c.values); err != nil {
			return nil, fmt.Errorf("shaping the simulated %v foot: %w", side, err)
		}
	}
	return f, nil
}

func (f *foot) stand(second float64) {
	f.heel.through(second, standingHeel)
	f.metatarsal.through(second, standingMetatarsal)
	f.toe.through(second, standingToe)
	f.gyroDPS.through(second, 0)
}

// push rolls the load from the heel over the metatarsals to the toe.
func (f *foot) push(s step, load float64) {
	at := func(share float64) float64 { return between(s.pushOff, s.toeOff, share) }
	f.heel.through(s.pushOff, 0.4*load*(1-0.6*s.dropFoot))
	f.heel.through(at(0.4), 0)
	f.metatarsal.through(s.pushOff, load*(0.4+0.2*s.dropFoot))
	f.metatarsal.through(at(0.5), 0.85*load)
	f.metatarsal.through(s.toeOff, 0)
	f.toe.through(s.pushOff, 0.25*load)
	f.toe.through(at(0.68), 0.9*load)
	f.toe.through(at(1.08), 0)
	f.gyroDPS.through(at(-0.1), -2)
	f.gyroDPS.through(at(0.5), -0.35*s.peakDPS)
	f.gyroDPS.through(s.toeOff, -1.2*s.peakDPS)
}

func (f *foot) swing(s step) {
	f.gyroDPS.through(between(s.toeOff, s.peak, 0.45), 0.6*s.peakDPS)
	f.gyroDPS.through(s.peak, s.peakDPS)
	f.gyroDPS.through(between(s.peak, s.contact, 0.55), 0.68*s.peakDPS)
	f.gyroDPS.through(s.contact, 0)
}

// land loads the heel first, or with a drop foot the forefoot, and then the
// foot has less far to turn until it is flat.
func (f *foot) land(s step) {
	at := func(share float64) float64 { return between(s.contact, s.flat, share) }
	f.heel.through(at(0.1+0.5*s.dropFoot), 0)
	f.heel.through(at(1.1), s.load*(1-0.65*s.dropFoot))
	f.metatarsal.through(at(0.6*(1-s.dropFoot)), 0)
	f.metatarsal.through(s.flat, s.load*(0.08+0.5*s.dropFoot))
	f.toe.through(at(0.8-0.7*s.dropFoot), 0)
	f.toe.through(at(1.1), s.load*(0.04+0.2*s.dropFoot))
	f.gyroDPS.through(at(0.4), -s.peakDPS*(0.7-0.45*s.dropFoot))
	f.gyroDPS.through(s.flat, -6)
	f.gyroDPS.through(at(1.3), 0)
}

func between(from, to, share float64) float64 { return from + share*(to-from) }
