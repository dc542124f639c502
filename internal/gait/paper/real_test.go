package paper_test

import (
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/labels"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

// The toe-offs are those that the insole's maker gives.
func TestRealSwingsBeginByToeOff(t *testing.T) {
	for _, name := range []string{"A_normal_L", "A_normal_R", "A_slow_L", "A_slow_R"} {
		t.Run(name, func(t *testing.T) {
			path := realdata.Path(t, "walks", "moticon_opengo", name+".csv")
			w, err := walk.ReadFile(path, walk.Options{})
			if err != nil {
				t.Fatal(err)
			}
			labelled, err := labels.ReadBeside(path)
			if err != nil {
				t.Fatal(err)
			}
			events := gait.Detect(calibrated(t, w.Frames, gait.Thresholds{}), w.Frames)
			toeOffs := slices.DeleteFunc(labelled[gait.Unstated].Events, func(e gait.Event) bool { return e.Phase != gait.InitialSwing })
			for _, toeOff := range toeOffs[2:] {
				i := slices.IndexFunc(events, func(e gait.Event) bool {
					return e.Phase == gait.InitialSwing && e.Time <= toeOff.Time && e.Time > toeOff.Time-500*time.Millisecond
				})
				if i < 0 || i+2 >= len(events) || events[i+2].Phase != gait.HeelContact {
					t.Errorf("no whole swing begins by the toe-off at %v", toeOff.Time)
				}
			}
		})
	}
}
