package adaptive

import "math"

const (
	// A leg rests while it turns slower than restShare of its recent fastest, for restSeconds.
	restShare   = 0.25
	restSeconds = 0.12
	// A vote takes two turns of leadDegrees between two rests, one of them large and fast.
	leadDegrees   = 6
	answerDegrees = 10
	clearDegrees  = 25
	answerDPS     = 50
	longestMove   = 2.5 // seconds

	votesToReverse = 6
	mostVotes      = 6
	weakVotesToAsk = 4
)

// polarity finds out whether a gyroscope is mounted the wrong way round. Between
// two rests the largest turn is the swing, and goes forward, so each stride is a
// vote. With an insole, so is the way the leg turns in the air.
type polarity struct {
	// votes are those for the present sign, less those against. Only a run of
	// votes against takes them below zero.
	votes int
	// weakVotes counts the small turns the wrong way since the last vote for the sign.
	weakVotes int

	fastestDPS float64 // fades
	resting    stopwatch
	sinceRest  float64
	// present and largest are turns since the rest, with the signs of their degrees.
	present, largest turn
	turns            int
	// isLed is set when another turn came before the largest, as a push-off does.
	isLed bool
}

func (p *polarity) watch(dps, dt float64) {
	approach(&p.fastestDPS, 0, dt, 3)
	p.fastestDPS = max(p.fastestDPS, math.Abs(dps))
	p.resting.run(math.Abs(dps) < max(15, restShare*p.fastestDPS), dt)
	p.sinceRest += dt
	isAtRest := p.resting > restSeconds
	if isAtRest || dps*p.present.degrees < 0 {
		p.endTurn()
	}
	if isAtRest {
		if p.isLed && p.sinceRest < longestMove && p.largest.peakDPS > answerDPS {
			p.judge(p.largest.degrees)
		}
		p.sinceRest, p.turns, p.largest, p.isLed = 0, 0, turn{}, false
	}
	p.present = turn{p.present.degrees + dps*dt, max(p.present.peakDPS, math.Abs(dps))}
}

// judge weighs a swing. A dropped foot can fall as far as it swings, so small
// turns the wrong way raise a doubt, and never reverse the sign.
func (p *polarity) judge(degrees float64) {
	switch {
	case degrees > answerDegrees:
		p.vote(true, 1)
	case degrees < -clearDegrees:
		p.vote(false, 2)
	case degrees < -answerDegrees:
		if p.weakVotes++; !p.isDoubted() {
			p.vote(false, 1)
		}
	}
}

func (p *polarity) endTurn() {
	if size := math.Abs(p.present.degrees); size > leadDegrees {
		// A foot that lands flat may swing less far than it tipped back.
		if p.turns++; size > math.Abs(p.largest.degrees) || p.turns == 2 && size > 0.45*math.Abs(p.largest.degrees) {
			p.largest, p.isLed = p.present, p.turns > 1
		}
	}
	p.present = turn{}
}

func (p *polarity) vote(isRight bool, weight int) {
	if isRight {
		p.votes, p.weakVotes = min(max(p.votes, 0)+weight, mostVotes), 0
	} else {
		p.votes -= weight
	}
}

func (p *polarity) isConfirmed() bool { return p.votes > 0 }
func (p *polarity) isDoubted() bool   { return p.votes < -1 }
func (p *polarity) isSettled() bool   { return p.votes == mostVotes }
func (p *polarity) isWrong() bool     { return p.votes <= -votesToReverse }
