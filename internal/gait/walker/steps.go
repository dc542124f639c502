package walker

import (
	"math/rand/v2"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// Lengths, as shares of a stride.
const (
	doubleSupportShare = 0.14
	swingShare         = 0.36
	swingShiftShare    = 0.10 // from the sound swing to the affected one, at full asymmetry
	pushOffShare       = 0.20
	landingShare       = 0.10
	leanShare          = 0.12 // the shift of weight before the first push-off
)

// standSeconds is how long the walker stands first, and at least how long at the end.
const standSeconds = 0.4

// step is one foot's move from push-off to lying flat again. Times are in seconds.
type step struct {
	side                                 gait.Side
	pushOff, toeOff, peak, contact, flat float64
	// peakDPS is the fastest rotation of the swing.
	peakDPS float64
	// load scales the pressures of the stance that follows.
	load     float64
	dropFoot float64
}

// planSteps lays out as many alternating steps as fit into the walk.
func planSteps(s Settings, random *rand.Rand) []step {
	vary := func(spread float64) float64 { return 1 + spread*max(-2.5, min(2.5, random.NormFloat64())) }
	stride := 120 / s.CadenceSPM
	toeOff := standSeconds + (leanShare+pushOffShare)*stride

	var steps []step
	for side := s.Affected; ; side = side.Other() {
		next := step{side: side, toeOff: toeOff, peakDPS: (60 + 2.6*s.CadenceSPM) * vary(0.06), load: vary(0.05)}
		swing := swingShare - swingShiftShare*s.Asymmetry
		if side == s.Affected {
			swing = swingShare + swingShiftShare*s.Asymmetry
			next.peakDPS *= 1 - 0.55*s.Asymmetry
			next.load *= 1 - 0.25*s.Asymmetry
			next.dropFoot = s.DropFoot
		}
		swing *= stride * vary(0.04)
		next.pushOff = toeOff - pushOffShare*stride*vary(0.04)
		next.peak = toeOff + 0.5*swing*vary(0.06)
		next.contact = toeOff + swing
		next.flat = next.contact + landingShare*stride*vary(0.06)
		if next.flat+standSeconds > s.Duration.Seconds() {
			return steps
		}
		steps = append(steps, next)
		toeOff = next.contact + doubleSupportShare*stride*vary(0.08)
	}
}

func (s step) events() []gait.Event {
	return []gait.Event{
		{Time: gait.Seconds(s.pushOff), Side: s.side, Phase: gait.PushOff},
		{Time: gait.Seconds(s.toeOff), Side: s.side, Phase: gait.InitialSwing},
		{Time: gait.Seconds(s.peak), Side: s.side, Phase: gait.TerminalSwing},
		{Time: gait.Seconds(s.contact), Side: s.side, Phase: gait.HeelContact},
		{Time: gait.Seconds(s.flat), Side: s.side, Phase: gait.MidStance},
	}
}
