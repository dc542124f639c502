package follow

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// Wish is what to ask of the gateway.
type Wish struct {
	Levels stim.Levels
	Origin gait.Origin
	// IsBlind is set while no leg has fresh frames: output ends without ramps.
	IsBlind bool
	// IsLost is set once a leg has had none for too long: output needs a therapist to resume.
	IsLost bool
}

// Wish returns what is wanted now.
func (f *Follower) Wish(now time.Duration) Wish {
	f.noticeSilence(now)
	f.noticeAbsence(now)
	w := Wish{Levels: f.Levels(), Origin: f.origin, IsBlind: true}
	for i := range f.legs {
		w.IsBlind = w.IsBlind && f.legs[i].state != followed
		w.IsLost = w.IsLost || f.legs[i].state == lost
	}
	return w
}

// Holds returns how long, up to limit, the wish holds if no frame comes.
func (f *Follower) Holds(now, limit time.Duration) time.Duration {
	for i := range f.legs {
		if l := &f.legs[i]; l.state == followed {
			limit = min(limit, l.freshAt+DropoutAfter-now)
		}
	}
	return limit
}

// SensorTime estimates the sensor's clock.
func (f *Follower) SensorTime(now time.Duration) time.Duration { return now + f.sensorOffset }

// Leg is the state of one leg, as people are shown it.
type Leg struct {
	Side gait.Side
	// Phase is idle while the leg's frames are stale or missing.
	Phase   gait.Phase
	Strides uint64
}

// States returns the state of each leg.
func (f *Follower) States() []Leg {
	legs := make([]Leg, len(f.legs))
	for i := range f.legs {
		l := &f.legs[i]
		legs[i] = Leg{Side: l.side, Strides: l.strides}
		if l.state == followed {
			legs[i].Phase = f.Position(l.side).Phase
		}
	}
	return legs
}

// Detection returns the prescription's detection settings, with what has been learned since.
func (f *Follower) Detection() gait.Detection {
	d := f.detection
	d.Legs = make([]gait.Leg, len(f.legs))
	for i := range f.legs {
		side := f.legs[i].side
		d.Legs[i] = f.detection.Leg(side)
		if learned := f.Learned(side); learned != nil {
			d.Legs[i].Learned = learned
		}
	}
	return d
}
