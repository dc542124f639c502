package paper_test

import (
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func moticonRows(t *testing.T, name string) [][]string {
	t.Helper()
	file, err := os.Open(realdata.Path(t, "walks", "moticon_opengo", name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

// The toe-offs are those that the insole's maker gives.
func TestRealSwingsBeginByToeOff(t *testing.T) {
	for _, walk := range []string{"A_normal_L", "A_normal_R", "A_slow_L", "A_slow_R"} {
		t.Run(walk, func(t *testing.T) {
			number := func(text string) float64 {
				value, err := strconv.ParseFloat(text, 64)
				if err != nil {
					t.Fatal(err)
				}
				return value
			}
			var frames []gait.Frame
			for _, r := range moticonRows(t, walk+".csv") {
				frames = append(frames, gait.Frame{Time: gait.Seconds(number(r[0])), Heel: number(r[1]), Metatarsal: number(r[2]), Toe: number(r[3]), GyroDPS: number(r[4])})
			}
			events := gait.Detect(calibrated(t, frames, gait.Thresholds{}), frames)
			toeOffs := slices.DeleteFunc(moticonRows(t, walk+".events.csv"), func(r []string) bool { return r[1] != "toe_off" })
			for _, r := range toeOffs[2:] {
				toeOff := gait.Seconds(number(r[0]))
				i := slices.IndexFunc(events, func(e gait.Event) bool {
					return e.Phase == gait.InitialSwing && e.Time <= toeOff && e.Time > toeOff-500*time.Millisecond
				})
				if i < 0 || i+2 >= len(events) || events[i+2].Phase != gait.HeelContact {
					t.Errorf("no whole swing begins by the toe-off at %v", toeOff)
				}
			}
		})
	}
}
