package pendulum

import (
	"context"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn/fit"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	gravity = 9.81
	// modelHz and longestModelS bound the work of a fit.
	modelHz, longestModelS = 50, 10
)

// body gives the lower leg's size, by Winter's shares of mass and height. The leg is a rod, as in the paper.
type body struct{ massKG, heightM float64 }

func (b body) legM() float64 { return 0.285 * b.heightM }

// inertia is J, in kg·m².
func (b body) inertia() float64 { return 0.061 * b.massKG * b.legM() * b.legM() / 3 }

// knee is the paper's equation of motion, with each torque divided by J.
type knee struct{ damping, stiffness, weight, muscles, decay float64 }

func (k knee) passive(angle, speed float64) float64 {
	return -k.damping*speed - k.stiffness*angle - k.weight*math.Sin(angle)
}

// swing fills out with the angle at each step, in radians, by the Runge-Kutta method.
func (k knee) swing(out []float64, angle, speed, step float64) {
	muscles, fade := k.muscles, math.Exp(-k.decay*step/2)
	for i := range out {
		out[i] = angle
		a1 := k.passive(angle, speed) + muscles
		muscles *= fade
		a2 := k.passive(angle+step/2*speed, speed+step/2*a1) + muscles
		a3 := k.passive(angle+step/2*(speed+step/2*a1), speed+step/2*a2) + muscles
		muscles *= fade
		a4 := k.passive(angle+step*(speed+step/2*a2), speed+step*a3) + muscles
		angle, speed = angle+step*(speed+step/6*(a1+a2+a3)), speed+step/6*(a1+2*a2+2*a3+a4)
	}
}

// model is the equation of motion that fits a trial best.
type model struct {
	// torque is a, in N·m, and decay is b, in 1/s.
	torque, decay, fitPercent float64
	// timesS count from the release. At each, angle is the model's in degrees,
	// and needed the torque that the recorded motion takes beyond the passive ones.
	timesS, angle, needed []float64
}

func (m model) impulse() float64 { return m.torque / m.decay }

// The bounds of damping and stiffness are those of a passive knee, so that they cannot stand in for the muscles.
var modelBounds = []fit.Bound{{Min: 0, Max: 2.5}, {Min: -8, Max: 25}, {Min: -300, Max: 300}, {Min: 0.3, Max: 20}}

func fitModel(ctx context.Context, t *trial, b body) (model, error) {
	// The examiner's hand lets go gradually, and must not be taken for a muscle.
	first := max(0, slices.IndexFunc(t.angle, func(angle float64) bool { return angle < 0.95*t.dropDeg }))
	stride := max(1, int(t.trace.RateHz/modelHz))
	step := float64(stride) / t.trace.RateHz
	var (
		m              model
		angles, speeds []float64
	)
	for i := first; i < min(len(t.angle), t.trace.samples(longestModelS)); i += stride {
		m.timesS = append(m.timesS, float64(i)/t.trace.RateHz)
		angles, speeds = append(angles, t.angle[i]/degreesPerRadian), append(speeds, t.trace.speed[t.from+i]/degreesPerRadian)
	}
	if len(angles) < 2*len(modelBounds) {
		return model{torque: math.NaN(), decay: math.NaN(), fitPercent: math.NaN()}, nil
	}
	kneeOf := func(p []float64) knee { return knee{p[0], p[1], 1.5 * gravity / b.legM(), p[2], p[3]} }
	misses := func(out, p []float64) {
		kneeOf(p).swing(out, angles[0], speeds[0], step)
		for i := range out {
			out[i] -= angles[i]
		}
	}
	var best fit.Solution
	for i, start := range [][]float64{{1, 3, 2, 4}, {1, 14, 15, 4}, {1.5, 3, 20, 1}, {1, 3, -15, 2}} {
		found, err := fit.LeastSquares(ctx, misses, len(angles), start, modelBounds)
		if err != nil {
			return m, err
		}
		if i == 0 || found.Cost < best.Cost {
			best = found
		}
	}
	k := kneeOf(best.Parameters)
	m.torque, m.decay = k.muscles*b.inertia(), k.decay
	m.angle, m.needed = make([]float64, len(angles)), dsp.Derivative(speeds, 1/step)
	k.swing(m.angle, angles[0], speeds[0], step)
	var squares float64
	for i := range angles {
		squares += (m.angle[i] - angles[i]) * (m.angle[i] - angles[i])
		m.angle[i] *= degreesPerRadian
		m.needed[i] = b.inertia() * (m.needed[i] - k.passive(angles[i], speeds[i]))
	}
	m.fitPercent = 100 * (1 - squares/float64(len(angles)-1)/math.Pow(stats.SD(angles), 2))
	return m, nil
}
