package adaptive_test

import (
	"math"
	"testing"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/adaptive"
	"github.com/ambula-rehab/ambula/internal/gait/gaittest"
)

func newDetector(tb testing.TB, leg gait.Leg) *adaptive.Detector {
	tb.Helper()
	d, err := adaptive.New(leg)
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

func withoutGyro(f *gait.Frame) { f.GyroDPS = math.NaN() }
func withoutPressure(f *gait.Frame) {
	f.Heel, f.Metatarsal, f.Toe = math.NaN(), math.NaN(), math.NaN()
}

// sensorSets take sensors out of a frame.
var sensorSets = map[string]func(*gait.Frame){
	"both":      func(*gait.Frame) {},
	"gyroscope": withoutPressure,
	"pressure":  withoutGyro,
}

// reduced is a detector that gets only some of the sensors.
type reduced struct {
	*adaptive.Detector
	reduce func(*gait.Frame)
	frame  gait.Frame
}

func (r *reduced) Step(f gait.Frame) (gait.Event, bool) {
	r.frame = f
	r.reduce(&r.frame)
	return r.Detector.Step(r.frame)
}

func TestContract(t *testing.T) {
	for name, reduce := range sensorSets {
		t.Run(name, func(t *testing.T) {
			contract := gaittest.Contract
			if name == "pressure" {
				contract = gaittest.PressureContract
			}
			contract(t, func([]gait.Frame) gait.Detector {
				return &reduced{Detector: newDetector(t, gait.Leg{}), reduce: reduce}
			})
		})
	}
}
