package tracking

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
)

// kind is the form of a plant.
type kind string

// The paper's systems 1 to 4.
const (
	direct        kind = "gain"
	lagging       kind = "lag"
	integrator    kind = "integrator"
	integratorLag kind = "integrator-lag"

	minLagS, maxLagS = 0.02, 10
)

// kinds starts with the simplest.
var kinds = []kind{direct, integrator, lagging, integratorLag}

func (k kind) lags() bool       { return k == lagging || k == integratorLag }
func (k kind) integrates() bool { return k == integrator || k == integratorLag }

// plant is the system that the person controls.
type plant struct {
	kind       kind
	gain, lagS float64
}

func (p plant) String() string {
	return fmt.Sprintf(map[kind]string{direct: "%.3[1]g", lagging: "%.3g / (%.3g s + 1)", integrator: "%.3[1]g / s", integratorLag: "%.3g / (s (%.3g s + 1))"}[p.kind], p.gain, p.lagS)
}

func (p plant) at(s complex128) complex128 {
	response := complex(p.gain, 0) / (complex(p.lagS, 0)*s + 1)
	if p.kind.integrates() {
		return response / s
	}
	return response
}

// respond returns the plant's output to an input, from rest.
func (p plant) respond(input []float64, rateHz float64) []float64 {
	out := floats.ScaleTo(make([]float64, len(input)), p.gain, input)
	if p.lagS > 0 {
		var last, lagged float64
		k := 2 * rateHz * p.lagS
		for i, value := range out {
			last, lagged = value, (value+last+(k-1)*lagged)/(k+1)
			out[i] = lagged
		}
	}
	if p.kind.integrates() {
		return dsp.Integral(out, rateHz)
	}
	return out
}

// settlePlant fills in what the user left open, from the control and the output.
func (t *task) settlePlant(stated plant, warn warner) error {
	if !stated.kind.lags() && stated.lagS != 0 {
		return fmt.Errorf("--plant %s has no lag; leave out --plant-lag", stated.kind)
	}
	switch t.plant = stated; {
	case t.hasControl:
		if !t.moves(func(tr *trial) []float64 { return tr.control }) {
			return errors.New("the control never moves; name it with --column control=NAME")
		}
		for _, k := range kinds {
			if stated.kind != "" && stated.kind != k {
				continue
			}
			// A form with more to it must do much better, and the simpler one badly.
			if p, miss := t.fitPlant(plant{k, stated.gain, stated.lagS}); math.IsNaN(t.plantMiss) || t.plantMiss > 0.01 && miss < t.plantMiss/2 {
				t.plant, t.plantMiss = p, miss
			}
		}
		if !(t.plantMiss < 0.1) {
			warn("the plant %v explains only %.0f%% of the output's movement from the control; check the columns and --plant", t.plant, 100*(1-t.plantMiss))
		}
	case stated.kind == "":
		t.plant = plant{kind: direct, gain: 1}
		warn("there is no control, so the output is taken to be the hand's own position; confirm it with --plant gain, or give another")
	case stated.kind.lags() && stated.lagS == 0:
		return errors.New("there is no control to fit the plant's lag to; give --plant-lag")
	case stated.gain == 0:
		t.plant.gain = 1
	}
	if !(math.Abs(t.plant.gain) > 0) || math.IsInf(t.plant.gain, 0) {
		return errors.New("the output does not follow the control; name them with --column output=NAME and --column control=NAME")
	}
	for _, tr := range t.trials {
		tr.drift = t.plant.respond(tr.disturbance, t.rateHz)
	}
	return nil
}

// fitPlant narrows a grid of lags down around the best.
func (t *task) fitPlant(p plant) (plant, float64) {
	if !p.kind.lags() || p.lagS != 0 {
		return t.fitGain(p)
	}
	low, high := float64(minLagS), float64(maxLagS)
	lags, misses := make([]float64, 9), make([]float64, 9)
	for range 5 {
		for i, lagS := range floats.LogSpan(lags, low, high) {
			_, misses[i] = t.fitGain(plant{p.kind, p.gain, lagS})
		}
		best := floats.MinIdx(misses)
		p.lagS, low, high = lags[best], lags[max(best-1, 0)], lags[min(best+1, len(lags)-1)]
	}
	return t.fitGain(p)
}

// fitGain compares movements over a quarter of a second, in which offsets and drift do not count.
func (t *task) fitGain(p plant) (plant, float64) {
	var made, both, seen float64
	step := int(t.rateHz / 4)
	for _, tr := range t.trials {
		input := slices.Clone(tr.control)
		floats.Add(input, tr.disturbance)
		unit := plant{p.kind, 1, p.lagS}.respond(input, t.rateHz)
		for i := t.skip + step; i < len(unit); i++ {
			x, y := unit[i]-unit[i-step], tr.output[i]-tr.output[i-step]
			made, both, seen = made+x*x, both+x*y, seen+y*y
		}
	}
	if p.gain == 0 {
		p.gain = both / made
	}
	return p, (seen - 2*p.gain*both + p.gain*p.gain*made) / seen
}
