package adaptive

import "math"

const (
	// A leg rests while it turns slower than restShare of its recent fastest, for restSeconds.
	restShare   = 0.25
	restSeconds = 0.12
	// A vote takes a turn of leadDegrees out of a rest, and then a larger and fast one back.
	leadDegrees   = 6
	answerDegrees = 10
	answerDPS     = 50
	answerSeconds = 1.2

	votesToReverse = 3
	mostVotes      = 6
)

// polarity finds out whether a gyroscope is mounted the wrong way round. Out of
// mid-stance, a foot or shank always tips back before it swings forward, so each
// stride is a vote. With an insole, so is the way it turns in the air.
type polarity struct {
	// votes are those for the present sign, less those against.
	votes int

	fastestDPS float64 // fades
	resting    stopwatch
	sinceRest  float64
	// degrees is the turn since the rest, and then since the turn back began.
	degrees float64
	// lead is the sign of the first turn, and zero until there is one.
	lead      float64
	isCounted bool
}

func (p *polarity) watch(dps, dt float64) {
	approach(&p.fastestDPS, 0, dt, 3)
	p.fastestDPS = max(p.fastestDPS, math.Abs(dps))
	p.resting.run(math.Abs(dps) < max(15, restShare*p.fastestDPS), dt)
	p.sinceRest += dt
	if p.resting > restSeconds {
		if p.isCounted || p.lead*dps < 0 || math.Abs(dps) < 10 {
			p.degrees, p.lead = 0, 0
		}
		p.sinceRest, p.isCounted = 0, false
	}
	p.degrees += dps * dt
	switch {
	case p.isCounted:
	case p.sinceRest > answerSeconds:
		p.isCounted = true
	case p.lead == 0:
		if math.Abs(p.degrees) > leadDegrees {
			p.lead = math.Copysign(1, p.degrees)
		}
	case p.lead*dps > 0:
		p.degrees = 0
	case -p.lead*p.degrees > answerDegrees && -p.lead*dps > answerDPS:
		p.vote(p.lead < 0, 1)
		p.isCounted = true
	}
}

func (p *polarity) vote(isRight bool, weight int) {
	if !isRight {
		weight = -weight
	}
	p.votes = min(p.votes+weight, mostVotes)
}

func (p *polarity) isConfirmed() bool { return p.votes > 0 }
func (p *polarity) isDoubted() bool   { return p.votes < 0 }
func (p *polarity) isSettled() bool   { return p.votes == mostVotes }
func (p *polarity) isWrong() bool     { return p.votes <= -votesToReverse }
