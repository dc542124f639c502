package learn_test

import (
	"context"
	"math"
	"testing"

	"github.com/ambula-rehab/ambula/internal/learn/fit"
)

func TestLeastSquaresMatchesSciPyWithinBounds(t *testing.T) {
	swing := func(p []float64, i int) float64 {
		return p[0] * math.Exp(-p[1]*float64(i)/20) * math.Cos(p[2]*float64(i)/20)
	}
	jitter := noise(1, 100, 9, 1)[0]
	for k, most := range []float64{5, 0.4} {
		residuals := func(out, p []float64) {
			if p[1] > most || p[3] != 2 {
				t.Errorf("asked beyond the bounds, at %v", p)
			}
			for i := range out {
				out[i] = swing(p, i) - swing([]float64{40, 0.6, 5}, i) - jitter[i]
			}
		}
		got := steady(t, func(ctx context.Context) (fit.Solution, error) {
			return fit.LeastSquares(ctx, residuals, 100, []float64{20, 0.3, 4.6, 0}, []fit.Bound{{Max: math.Inf(1)}, {Max: most}, {Max: 20}, {Min: 2, Max: 2}})
		})
		near(t, "parameters", got.Parameters[:3], expected().Swing[k], 1e-5)
		if !got.Converged {
			t.Error("it did not converge")
		}
	}
}

func TestSwarmFindsTheLeastOfManyMinima(t *testing.T) {
	rastrigin := func(p []float64) (cost float64) {
		if p[0] < -4 {
			return math.NaN()
		}
		for _, v := range p[:2] {
			cost += (v-1)*(v-1) + 10 - 10*math.Cos(2*math.Pi*v)
		}
		return cost + p[2]
	}
	for seed := range uint64(3) {
		got := steady(t, func(ctx context.Context) (fit.Solution, error) {
			return fit.Swarm{Seed: seed}.Minimise(ctx, rastrigin, []fit.Bound{{Min: -5, Max: 5}, {Min: -5, Max: 5}, {Min: 3, Max: 9}})
		})
		near(t, "parameters", got.Parameters, []float64{1, 1, 3}, 1e-3)
	}
}

func TestFitsRefuseWhatHasNoAnswer(t *testing.T) {
	for _, b := range []fit.Bound{{Min: 1}, {Max: math.NaN()}, {Max: 1}} {
		_, swarm := fit.Swarm{}.Minimise(t.Context(), func([]float64) float64 { return math.NaN() }, []fit.Bound{b})
		_, squares := fit.LeastSquares(t.Context(), func(out, _ []float64) { out[0] = math.NaN() }, 1, []float64{0}, []fit.Bound{b})
		if swarm == nil || squares == nil {
			t.Errorf("%v: swarm %v, least squares %v", b, swarm, squares)
		}
	}
}
