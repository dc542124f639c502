package spectrum

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	emgLowHz, emgHighHz = 20, 450
	fatigueWindowS      = 0.5
	minActiveWindows    = 8
	// activeShare of the strong windows' RMS tells a contraction from rest.
	activeShare = 0.3
	// humRatio is how far a line must stand above its neighbours to be hum.
	humRatio = 4
)

// fatigue is EMG's median frequency and size in the windows in which the muscle works.
type fatigue struct {
	// timesS counts from the start of the part that is analysed.
	timesS, mediansHz, rms []float64
	initialHz              float64
	slope                  stats.Estimate
	// restTimesS and restRMS are those of the other windows.
	restTimesS, restRMS []float64
}

func (f *fatigue) spanS() float64 { return f.timesS[len(f.timesS)-1] - f.timesS[0] }

func (f *fatigue) changePercent() float64 { return 100 * f.slope.Value * f.spanS() / f.initialHz }

func (f *fatigue) verdict() string {
	switch {
	case f.slope.High < 0:
		return "falls"
	case f.slope.Low > 0:
		return "rises"
	}
	return "no clear trend"
}

func followMedian(s signal.Series, whole dsp.Spectrum) (*fatigue, error) {
	if s.RateHz < 2*emg.MinRateHz {
		return nil, fmt.Errorf("at %.4g Hz much of EMG is missing; record it raw, at 1000 Hz or more", s.RateHz)
	}
	x, length := withoutHum(s, whole), int(fatigueWindowS*s.RateHz)
	periodogram := dsp.NewPeriodogram(length, dsp.Hann, s.RateHz)
	var all, active fatigue
	for from := 0; from+length <= len(x); from += length {
		band := periodogram.Of(x[from:]).Between(emgLowHz, emgHighHz)
		if medianHz := band.EdgeHz(0.5); !math.IsNaN(medianHz) {
			all.add(float64(from+length/2)/s.RateHz, medianHz, math.Sqrt(floats.Sum(band.Density)*band.StepHz()))
		}
	}
	least := activeShare * stats.Quantile(all.rms, 0.95)
	for i, rms := range all.rms {
		if rms >= least {
			active.add(all.timesS[i], all.mediansHz[i], rms)
		} else {
			active.restTimesS, active.restRMS = append(active.restTimesS, all.timesS[i]), append(active.restRMS, rms)
		}
	}
	if len(active.rms) < minActiveWindows {
		return nil, fmt.Errorf("the muscle works for less than %g s; record a longer contraction", minActiveWindows*fatigueWindowS)
	}
	active.fit()
	return &active, nil
}

func (f *fatigue) add(timeS, medianHz, rms float64) {
	f.timesS, f.mediansHz, f.rms = append(f.timesS, timeS), append(f.mediansHz, medianHz), append(f.rms, rms)
}

func (f *fatigue) fit() {
	intercept, slope := stat.LinearRegression(f.timesS, f.mediansHz, nil, false)
	n, squares := float64(len(f.timesS)), 0.0
	for i, timeS := range f.timesS {
		residual := f.mediansHz[i] - intercept - slope*timeS
		squares += residual * residual
	}
	reach := distuv.StudentsT{Sigma: 1, Nu: n - 2}.Quantile(0.975) * math.Sqrt(squares/(n-2)/((n-1)*stat.Variance(f.timesS, nil)))
	f.initialHz, f.slope = intercept+slope*f.timesS[0], stats.Estimate{Value: slope, Low: slope - reach, High: slope + reach}
}

// withoutHum notches each multiple of 50 or 60 Hz that stands out, as it would hold the median still.
func withoutHum(s signal.Series, whole dsp.Spectrum) []float64 {
	const notchWidthHz, neighboursHz = 2, 10
	var notches dsp.Filter
	for hz := 50; hz <= emgHighHz; hz += 10 {
		at := float64(hz)
		line := whole.Between(at-whole.StepHz(), at+2*whole.StepHz()).Density
		if hz%50 != 0 && hz%60 != 0 || len(line) == 0 || !(floats.Max(line) > humRatio*stats.Median(whole.Between(at-neighboursHz, at+neighboursHz).Density)) {
			continue
		}
		if notch, err := dsp.Notch(at, at/notchWidthHz, s.RateHz); err == nil {
			notches = append(notches, notch...)
		}
	}
	return notches.ZeroPhase(s.Values)
}
