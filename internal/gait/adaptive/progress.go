package adaptive

import "github.com/ambula-rehab/ambula/internal/gait"

// longestSeconds is how long each phase may last in the slowest walk, unless a
// timeout is pinned. Mid-stance is long, as no preset stimulates to its end.
var longestSeconds = [gait.PhaseCount]float64{
	gait.HeelContact: 0.9, gait.MidStance: 3, gait.PushOff: 1.3, gait.InitialSwing: 1.4, gait.TerminalSwing: 1.2,
}

// overdueShare is the part of the usual stance after which the walk may have ended.
const overdueShare = 1.5

// progress is where one of the two state machines believes the leg to be. It
// may skip phases; the Detector does not.
type progress struct {
	phase gait.Phase
	// inPhase, sinceLift and sinceContact are in seconds.
	inPhase, sinceLift, sinceContact float64
	// pinnedTimeout is in seconds, or zero.
	pinnedTimeout float64

	// hasLanded is set for the one frame that ends a swing.
	hasLanded bool
	// isUnbroken is set when the last contact was in this walk.
	isUnbroken                  bool
	stanceSeconds, swingSeconds usual
}

func (p *progress) tick(dt float64) {
	p.inPhase += dt
	p.sinceLift += dt
	p.sinceContact += dt
	p.hasLanded = false
}

func (p *progress) isTimedOut() bool {
	if p.pinnedTimeout > 0 {
		return p.phase != gait.Idle && p.inPhase >= p.pinnedTimeout
	}
	return p.phase != gait.Idle && p.inPhase >= longestSeconds[p.phase]
}

func (p *progress) moveTo(phase gait.Phase) {
	switch phase {
	case gait.Idle:
		p.isUnbroken = false
	case gait.InitialSwing:
		p.sinceLift = 0
	case gait.HeelContact:
		// A stride that was broken off still teaches, or a wrong stance would never be unlearned.
		if p.isUnbroken || p.swingSeconds.count > 0 && p.sinceContact < 2 && p.sinceContact > p.sinceLift {
			p.stanceSeconds.add(p.sinceContact - p.sinceLift)
		}
		p.swingSeconds.add(p.sinceLift)
		p.sinceContact, p.hasLanded, p.isUnbroken = 0, true, true
	default:
	}
	p.phase, p.inPhase = phase, 0
}

// stanceShare is how much of the usual stance has passed.
func (p *progress) stanceShare() float64 { return p.sinceContact / p.stanceSeconds.or(0.8) }

// swingShare is how much of the usual swing has passed.
func (p *progress) swingShare() float64 { return p.sinceLift / p.swingSeconds.or(0.45) }

// expectsStep reports whether the leg is in mid-stance of a walk that goes on.
func (p *progress) expectsStep() bool {
	return p.phase == gait.MidStance && p.stanceShare() < overdueShare
}

func (p *progress) isInAir() bool {
	return p.phase == gait.InitialSwing || p.phase == gait.TerminalSwing
}

func (p *progress) seed(learned *gait.Profile) {
	stride := gait.Stride{Durations: learned.Durations}
	p.swingSeconds.seed(stride.Swing().Seconds())
	p.stanceSeconds.seed((stride.Duration() - stride.Swing()).Seconds())
}
