package offline_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/gaittest"
	"github.com/ambula-rehab/ambula/internal/gait/offline"
	"github.com/ambula-rehab/ambula/internal/gait/walker"
)

func TestFindsEveryStep(t *testing.T) {
	for name, c := range map[string]struct {
		change    func(*gait.Frame)
		tolerance time.Duration
		notices   int
	}{
		"both":     {func(*gait.Frame) {}, 30 * time.Millisecond, 0},
		"reversed": {func(f *gait.Frame) { f.GyroDPS = -f.GyroDPS }, 30 * time.Millisecond, 1},
		"pressure": {func(f *gait.Frame) { f.GyroDPS = math.NaN() }, 120 * time.Millisecond, 0},
	} {
		frames, truth := gaittest.Foot(t, walker.Hemiparetic(), gait.Left)
		for i := range frames {
			c.change(&frames[i])
		}
		s := offline.Segment(frames)
		found := slices.DeleteFunc(s.Events(), func(e gait.Event) bool { return e.Phase == gait.Idle })
		isSame := slices.EqualFunc(found, truth, func(a, b gait.Event) bool {
			isSharp := a.Phase == gait.InitialSwing || a.Phase == gait.HeelContact
			return a.Phase == b.Phase && (!isSharp || (a.Time-b.Time).Abs() <= c.tolerance)
		})
		if !isSame || len(s.Notices) != c.notices {
			t.Errorf("%s: got %v and %v, want %v", name, found, s.Notices, truth)
		}
	}
}

func TestEventsComeInOrderForAnyInput(t *testing.T) {
	walk, _ := gaittest.Foot(t, walker.Hemiparetic(), gait.Left)
	wild := []float64{math.NaN(), math.Inf(1), -math.MaxFloat64, 0, 500, -500}
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		frames, chance := slices.Clone(walk[:random.IntN(len(walk))]), math.Pow(10, -3*random.Float64())
		for i := range frames {
			f := &frames[i]
			for _, value := range []*float64{&f.Heel, &f.Metatarsal, &f.Toe, &f.GyroDPS} {
				if random.Float64() < chance {
					*value = wild[random.IntN(len(wild))]
				}
			}
			if random.Float64() < chance/4 {
				f.Time -= time.Second
			}
		}
		last := gait.Event{Time: math.MinInt64}
		for _, e := range offline.Segment(frames).Events() {
			if e.Time <= last.Time || e.Phase != gait.Idle && e.Phase != last.Phase.Next() {
				t.Fatalf("seed %d: %+v follows %+v", seed, e, last)
			}
			last = e
		}
	}
}
