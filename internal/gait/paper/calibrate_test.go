package paper_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/paper"
)

func TestCalibrateRefuses(t *testing.T) {
	frames := demoFoot(t)
	random := rand.New(rand.NewPCG(1, 0))
	for _, tt := range []struct {
		frames []gait.Frame
		pinned gait.Thresholds
		want   string
	}{
		{frames: nil, want: "no heel pressure"},
		{frames: edited(frames, func(f *gait.Frame) { f.Metatarsal = math.NaN() }), want: "no metatarsal pressure"},
		{frames: edited(frames, func(f *gait.Frame) { f.GyroDPS = math.NaN() }), want: "no gyroscope"},
		{frames: edited(frames, func(f *gait.Frame) { f.GyroDPS = 0 }), want: "gyroscope is flat"},
		{frames: edited(frames, func(f *gait.Frame) { f.Heel = 7 }), want: "heel pressure is flat at 7"},
		{frames: edited(frames, func(f *gait.Frame) { f.Heel = random.NormFloat64() }), want: "heel pressure is flat"},
		{frames: edited(frames, func(f *gait.Frame) { f.GyroDPS *= math.Pi / 180 }), want: "°/s"},
		{frames: frames[:200], want: "no whole stride"},
		{frames: frames, pinned: gait.Thresholds{Heel: new(-1.0)}, want: "not above its unloaded reading"},
		{frames: frames, pinned: gait.Thresholds{StillDPS: -1}, want: "gyroscope threshold"},
	} {
		if _, err := paper.Calibrate(tt.frames, tt.pinned); err == nil || !strings.Contains(err.Error(), tt.want) {
			t.Errorf("got %v, want an error with %q", err, tt.want)
		}
	}
}

func TestCalibrateKeepsWhatIsPinned(t *testing.T) {
	frames := demoFoot(t)
	got := calibrate(t, frames, gait.Thresholds{Heel: new(222.0), MetatarsalUnloaded: new(0.0), SwingDPS: 77, PhaseTimeout: 2 * time.Second})
	if *got.Heel != 222 || *got.MetatarsalUnloaded != 0 || got.SwingDPS != 77 || got.PhaseTimeout != 2*time.Second {
		t.Errorf("a pinned value changed: %+v", got)
	}
	if again := calibrate(t, frames[:20], got); again != got {
		t.Errorf("with everything pinned and no stride: %+v, want %+v", again, got)
	}
}
