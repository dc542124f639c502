package evaluate_test

import (
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/evaluate"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func TestRealWalks(t *testing.T) {
	if testing.Short() {
		t.Skip("reads real walks")
	}
	for name, c := range map[string]struct {
		files                            string
		without                          evaluate.Sensor
		leastFound, mostFalse, leastLift float64
	}{
		"stroke":         {"maartenskliniek_stroke/pp*.csv", "", 99.5, 0.5, 98},
		"treadmill":      {"agora_hemiparetic/?0[25]_?_U.csv", "", 99, 1, 98},
		"pressure alone": {"insole35/s111310*.csv", evaluate.Gyroscope, 98, 10, 90},
	} {
		t.Run(name, func(t *testing.T) {
			var all evaluate.Tally
			for _, path := range realdata.Glob(t, "walks/"+c.files) {
				w, err := walk.ReadFile(path, walk.Options{})
				if err != nil {
					t.Fatal(err)
				}
				all.Add(score(t, evaluate.NewFoot(w.Frames, gait.Unstated, evaluate.Labels{}), gait.Adaptive, c.without))
			}
			if !(all.FoundPercent() >= c.leastFound && all.FalsePercent() <= c.mostFalse && all.LiftedPercent() >= c.leastLift) {
				t.Errorf("%.2f%% found, %.2f%% false, tibialis anterior in time in %.1f%%; want %+v", all.FoundPercent(), all.FalsePercent(), all.LiftedPercent(), c)
			}
		})
	}
}
