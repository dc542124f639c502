package paper

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
)

// What calibration takes for walking.
const (
	leastSwingDegrees = 10.0
	leastSwingDPS     = 30.0
	longestStride     = 5 * time.Second
	// leastLoadToNoise is how many median deviations a load has to stand above
	// the unloaded reading. The peaks of noise alone reach about four.
	leastLoadToNoise = 6.0
)

// Where it puts the thresholds.
const (
	loadedShare  = 0.25 // of the usual peak load
	swingShare   = 0.3  // of the usual swing's peak
	stillShare   = 0.15 // of the same, at least
	stillMargin  = 1.5  // times the usual rotation in stance, at least
	timeoutShare = 0.7  // of a stride: longer than any phase, and over before the next push-off
)

// Calibrate fills in the thresholds that are not pinned, from one foot's walk
// of at least a stride. Standing and pauses in the walk do not count.
func Calibrate(frames []gait.Frame, pinned gait.Thresholds) (gait.Thresholds, error) {
	if err := errors.Join(pinned.Validate(), checkSensors(frames)); err != nil {
		return gait.Thresholds{}, err
	}
	if len(missing(pinned)) == 0 {
		return pinned, nil
	}
	strides := findStrides(slices.DeleteFunc(slices.Clone(frames), func(f gait.Frame) bool { return !isComplete(f) }))
	if len(strides) == 0 {
		return gait.Thresholds{}, errors.New("the gyroscope shows no whole stride to calibrate on; record a longer walk, and check that it reads in °/s")
	}

	t := pinned
	var err error
	if t.Heel, t.HeelUnloaded, err = heel.calibrate(strides, t.Heel, t.HeelUnloaded); err != nil {
		return gait.Thresholds{}, err
	}
	if t.Metatarsal, t.MetatarsalUnloaded, err = metatarsal.calibrate(strides, t.Metatarsal, t.MetatarsalUnloaded); err != nil {
		return gait.Thresholds{}, err
	}
	var peaksDPS, stanceDPS, seconds []float64
	for _, s := range strides {
		peaksDPS = append(peaksDPS, s[0].GyroDPS)
		seconds = append(seconds, s.duration().Seconds())
		// Half a stride after mid-swing, the foot is in mid-stance.
		stanceDPS = append(stanceDPS, math.Abs(s[len(s)/2].GyroDPS))
	}
	if t.SwingDPS == 0 {
		t.SwingDPS = swingShare * median(peaksDPS)
	}
	if t.StillDPS == 0 {
		t.StillDPS = max(stillShare*median(peaksDPS), stillMargin*median(stanceDPS))
	}
	if t.PhaseTimeout == 0 {
		t.PhaseTimeout = max(gait.MinPhaseTimeout, gait.Seconds(timeoutShare*median(seconds)).Round(10*time.Millisecond))
	}
	if err := t.Validate(); err != nil {
		return gait.Thresholds{}, fmt.Errorf("the thresholds do not fit this walk: %w", err)
	}
	return t, nil
}

// sensor is one of the signals that the rules need.
type sensor struct {
	name string
	read func(gait.Frame) float64
}

var (
	heel       = sensor{"heel pressure", func(f gait.Frame) float64 { return f.Heel }}
	metatarsal = sensor{"metatarsal pressure", func(f gait.Frame) float64 { return f.Metatarsal }}
	gyroscope  = sensor{"gyroscope", func(f gait.Frame) float64 { return f.GyroDPS }}
)

func checkSensors(frames []gait.Frame) error {
	const needs = "the paper's method needs heel and metatarsal pressure and a gyroscope"
	for _, s := range []sensor{heel, metatarsal, gyroscope} {
		lowest, highest := math.Inf(1), math.Inf(-1)
		for _, f := range frames {
			if value := s.read(f); gait.Measured(value) {
				lowest, highest = min(lowest, value), max(highest, value)
			}
		}
		if lowest > highest {
			return fmt.Errorf("the walk has no %s; %s", s.name, needs)
		}
		if lowest == highest {
			return fmt.Errorf("the %s is flat at %g; check the sensor, as %s", s.name, lowest, needs)
		}
	}
	return nil
}

// calibrate returns a pressure's threshold and unloaded reading, keeping those given.
func (s sensor) calibrate(strides []stride, threshold, unloaded *float64) (_, _ *float64, _ error) {
	var inAir, peaks, deviations []float64
	for _, stride := range strides {
		inAir = append(inAir, s.read(stride[0]), s.read(stride[len(stride)-1]))
		peak := math.Inf(-1)
		for i, f := range stride[1:] {
			peak = max(peak, s.read(f))
			// Neighbouring frames differ by √2 times the noise, and hardly at all by the load.
			deviations = append(deviations, math.Abs(s.read(f)-s.read(stride[i]))/math.Sqrt2)
		}
		peaks = append(peaks, peak)
	}
	if unloaded == nil {
		unloaded = new(median(inAir))
	}
	if threshold == nil {
		load := median(peaks) - *unloaded
		if load <= leastLoadToNoise*median(deviations) {
			return nil, nil, fmt.Errorf("the %s is flat: it does not rise between swings; check the sensor and the gyroscope's sign, or set its threshold", s.name)
		}
		threshold = new(*unloaded + loadedShare*load)
	}
	return threshold, unloaded, nil
}

// stride holds the frames from the fastest moment of a swing to that of the next.
type stride []gait.Frame

func (s stride) duration() time.Duration { return s[len(s)-1].Time - s[0].Time }

// findStrides takes each large forward turn of the foot for a swing.
func findStrides(frames []gait.Frame) []stride {
	var strides []stride
	lastPeak, peak, degrees := -1, 0, 0.0
	for i := 1; i < len(frames); i++ {
		f := frames[i]
		if !follows(frames[i-1].Time, f.Time) {
			lastPeak, peak, degrees = -1, i, 0
			continue
		}
		if f.GyroDPS > 0 {
			degrees += f.GyroDPS * (f.Time - frames[i-1].Time).Seconds()
			if f.GyroDPS > frames[peak].GyroDPS {
				peak = i
			}
			continue
		}
		if degrees >= leastSwingDegrees && frames[peak].GyroDPS >= leastSwingDPS {
			if lastPeak >= 0 && frames[peak].Time-frames[lastPeak].Time <= longestStride {
				strides = append(strides, frames[lastPeak:peak+1])
			}
			lastPeak = peak
		}
		peak, degrees = i, 0
	}
	return strides
}

// median sorts values, of which there is at least one.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
