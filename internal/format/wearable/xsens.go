package wearable

import (
	"math"
	"regexp"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	xsensHeader = regexp.MustCompile(`^(?:Packet)?Counter$`)
	xsensRate   = regexp.MustCompile(`(?i)(?:update|sample|sampling|output) ?(?:rate|frequency)\W+(\d+(?:\.\d+)?)`)
	xsensUnits  = map[string]signal.Unit{
		"Acc": signal.MetresPerSecondSquared, "FreeAcc": signal.MetresPerSecondSquared, "Gyr": signal.RadiansPerSecond, "VelInc": "m/s",
		"Roll": signal.Degrees, "Pitch": signal.Degrees, "Yaw": signal.Degrees, "Euler": signal.Degrees,
	}
)

// readXsens reads MT Manager's export and the DOT's. Neither states its units.
// MT Manager counts SampleTimeFine in 0.1 ms and turns in rad/s; the DOT, in µs and °/s.
func readXsens(e *export) (*signal.Recording, error) {
	names, err := e.skipTo(xsensHeader)
	if err != nil {
		return nil, err
	}
	columns := make([]table.Column, len(names))
	for i, name := range names {
		kind, _, _ := strings.Cut(name, "_")
		columns[i] = table.Column{Name: name, Unit: xsensUnits[kind]}
	}
	rec, err := e.samples(columns)
	if err != nil {
		return nil, err
	}
	var timing signal.Timing
	if ticks := unwrap(named(rec, "sample_time_fine"), 1<<32); len(ticks) > 1 {
		perSecond := 1e4
		if isDOT := signal.TimingOf(ticks).RateHz < 1.0/4000; isDOT {
			perSecond = 1e6
			for _, c := range rec.Channels {
				if c.Unit == signal.RadiansPerSecond {
					c.Unit = signal.DegreesPerSecond
				}
			}
		}
		timing = timingOfTicks(ticks, perSecond)
	} else if rateHz := e.xsensRateHz(rec); rateHz > 0 && len(rec.Channels) > 0 {
		if timing = timingOfTicks(unwrap(rec.Channels[0], 1<<16), rateHz); timing.RateHz == 0 {
			timing = signal.Timing{RateHz: rateHz}
		}
	}
	for _, c := range rec.Channels {
		c.Timing = timing
	}
	return rec, nil
}

// xsensRateHz is 0 when nothing tells it.
func (e *export) xsensRateHz(rec *signal.Recording) float64 {
	if e.RateHz > 0 {
		return e.RateHz
	}
	if stated, _ := table.ParseNumber(e.stated(xsensRate)); stated > 0 {
		return stated
	}
	// A velocity increment is the acceleration times one step.
	var accelerations, increments float64
	for _, axis := range []string{"x", "y", "z"} {
		acceleration, increment := named(rec, "acc_"+axis), named(rec, "vel_inc_"+axis)
		for i := 0; acceleration != nil && increment != nil && i < increment.Len(); i++ {
			if a, v := acceleration.At(i), increment.At(i); !math.IsNaN(a + v) {
				accelerations, increments = accelerations+a*a, increments+v*v
			}
		}
	}
	if rateHz := math.Round(math.Sqrt(accelerations / increments)); rateHz >= 1 && rateHz <= signal.MaxRateHz {
		rec.Warnf("the export states no rate; the ratio of Acc to VelInc gives %g Hz, and --rate overrides it", rateHz)
		return rateHz
	}
	rec.Warnf("the export states no rate; give it with --rate")
	return 0
}

// unwrap counts from the first sample of a counter that starts again at a limit.
// It returns nil unless every sample has a count.
func unwrap(counter *signal.Channel, limit float64) []float64 {
	if counter == nil || counter.Summary().Missing > 0 {
		return nil
	}
	counts := make([]float64, counter.Len())
	for i := 1; i < len(counts); i++ {
		counts[i] = counts[i-1] + math.Remainder(counter.At(i)-counter.At(i-1), limit)
	}
	return counts
}

func timingOfTicks(ticks []float64, perSecond float64) signal.Timing {
	for i := range ticks {
		ticks[i] /= perSecond
	}
	return signal.TimingOf(ticks)
}
