package timeline

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

func TestHoursFollowTheWallsClock(t *testing.T) {
	clock := Clock{Zero: time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC), StartS: 23.5 * 3600, StepS: 60, Steps: 120}
	line, err := Labelled(clock, slices.Concat(slices.Repeat([]string{"up"}, 40), make([]string, 5), slices.Repeat([]string{"Bed", "bed "}, 37), []string{"UP"}), nil)
	if want := []Bout{{0, 0, 40}, {1, 45, 119}, {0, 119, 120}}; err != nil || !slices.Equal(line.Bouts(), want) {
		t.Fatal(line.Bouts(), err)
	}
	var result analysis.Result
	line.Report(&result, "posture", analysis.Metric{Name: "time_min"})
	outcome, err := result.Render("", nil, analysis.Origin{})
	if err != nil {
		t.Fatal(err)
	}
	const want = "hour,1_up_min,2_bed_min\n2026-03-01 23:00,30,0\n2026-03-02 00:00,10,45\n2026-03-02 01:00,1,29\n"
	if got := strings.ReplaceAll(string(outcome.File("posture-hours.csv")), "\r", ""); got != want || outcome.Summary.Metrics["bed_time_min"] != 74 {
		t.Errorf("got\n%s%v", got, outcome.Summary.Metrics)
	}
}

func TestAreaUnderROCCountsATieAsHalf(t *testing.T) {
	scores := [][]float64{{0.9}, {0.5}, {0.5}, {0.7}, {0.1}}
	if got := areaUnderROC(0, []int{0, 0, 1, 1, 1}, scores); math.Abs(got-4.5/6) > 1e-12 {
		t.Errorf("got %v", got)
	}
}
