package gait

import (
	"math"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/detect"
)

// Summary holds the analysis's main metrics. One that cannot be had is NaN.
type Summary struct {
	Strides                                                 int
	CadenceSPM, StrideTimeS, VariabilityPercent, SwingRatio float64
}

// Summarise scores one leg of frames that are in memory, as the analysis does by default.
func Summarise(frames []gait.Frame, side gait.Side) Summary {
	legOf := func(s gait.Side) leg {
		found, _ := detect.Events(gait.Detection{Method: gait.Offline}, []gait.Side{s}, frames) // a leg that fails has no strides
		return newLeg(s, nil, found.Events)
	}
	own := legOf(side)
	s := Summary{len(own.strides), own.cadence(), own.median(strideTime), own.variability(), math.NaN()}
	if side != gait.Unstated {
		s.SwingRatio = own.median(swingTime) / legOf(side.Other()).median(swingTime)
	}
	return s
}
