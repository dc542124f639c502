package presence

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func save(t *testing.T, name, content string) string {
	t.Helper()
	return filetest.Files{name: content}.Save(t, name)
}

func wantWarning(t *testing.T, o *analysis.Outcome, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(o.Summary.Warnings, "\n"), text) {
		t.Errorf("no warning of %q among %q", text, o.Summary.Warnings)
	}
}

func TestContract(t *testing.T) {
	got := analysistest.Contract(t, Analysis)
	for metric, want := range map[string]float64{"bedroom_stay_min": 2, "living_room_stay_min": 3, "out_of_range_min": 1, "exercise_time_min": 1, "eating_time_min": 1, "room_changes": 3} {
		analysistest.Near(t, got, metric, want, 0.1)
	}
}

func TestTheHeartRateTellsWhatThePlaceCannot(t *testing.T) {
	trained := analysistest.Contract(t, Training)
	if m := trained.Summary.Metrics; m["activity_accuracy_percent"] < 95 || m["activity_plain_accuracy_percent"] > 90 || len(trained.Summary.Warnings) > 0 {
		t.Errorf("got %v, %q", m, trained.Summary.Warnings)
	}
	model := "--model=" + save(t, "a.model", string(trained.File(analysis.ModelFile)))
	var day strings.Builder
	if err := writeSimulated(9)(&day); err != nil {
		t.Fatal(err)
	}
	got := analysistest.Run(t, Analysis, save(t, "a.csv", strings.Replace(day.String(), "heart_rate", "battery", 1)), model)
	wantWarning(t, got, "no heart rate")
	analysistest.Near(t, got, "room_agreement_percent", 100, 2)
	wantWarning(t, analysistest.Run(t, Analysis, save(t, "a.csv", strings.ReplaceAll(day.String(), ",kitchen,-", ",hall,-")), model), `"kitchen" is never heard`)
	analysistest.Refusal(t, Analysis, []string{save(t, "a.csv", "time_s,beacon,rssi\n0,hall,-60\n1,hall,-61\n"), model}, "a.csv", "none of the model's beacons")
}

var layouts = map[string]string{
	"packets, out of order": "Timestamp;Gateway;RSSI;HR;Activity\n2026-03-01 09:00:01.5;sofa;-62;80;TV\n2026-03-01 09:00:00.1;Hall;-50;70;other\n" +
		"2026-03-01 09:00:00.6;hall;-54;70;other\n2026-03-01 09:00:01.2;hall;127;;\n2026-03-01 09:00:02;sofa;-64;90;other\n",
	"a column a beacon": "time,hall,sofa,heart_rate,activity\n1772355600000,-52,0,70,other\n1772355601000,,-62,,TV\n1772355602000,0,-64,90,other\n",
	"named strengths":   "time,steps,rssi_hall,rssi_sofa,bpm,label\n1772355600,1,-52,,70,other\n1772355601,2,,-62,80,TV\n1772355602,3,,-64,90,other\n",
	"the paper's events": "1772355600.1,AA-1,-52,hall\n1772355600.2,CC-3,70,Watch\n794048401.0,DD-4,1,TV\n1772355601.3,AA-1,0,hall\n" +
		"1772355601.4,BB-2,-62,sofa\n794048402.0,DD-4,0,TV\n1772355602.4,BB-2,-64,sofa\n1772355602.5,CC-3,90,Watch\n",
}

func TestLayoutsReadAlike(t *testing.T) {
	for name, content := range layouts {
		l, err := new(source).decode(input.FromBytes([]byte(content)))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		const want = "time from 2026-03-01 09:00:00 [hall sofa] [[-52 nan nan] [nan -62 -64]] [70 80 90] [other tv other] []"
		if got := strings.ToLower(fmt.Sprintf("%s %v %v %v %v %v", l.Axis().Label, l.beacons, l.dBm, l.bpm, l.activities, l.warnings)); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestAStrayPacketOrAShortSilenceMovesNobody(t *testing.T) {
	content := "time_s,beacon,rssi,room\n"
	for second := range 180 {
		near, far, room := "a", "b", "hall"
		if second >= 120 {
			near, far, room = "b", "c", "study"
		} else if second == 10 {
			near, far = far, near
		}
		if second/10 != 3 && second/60 != 1 {
			content += fmt.Sprintf("%d,%s,-60,%s\n%[1]d,%[4]s,-80,%[3]s\n", second, near, room, far)
		}
	}
	got := analysistest.Run(t, Analysis, save(t, "a.csv", content), "--room=a=hall", "--room=b=study", "--room=c=Study")
	for metric, want := range map[string]float64{"hall_stay_min": 1, "study_stay_min": 1, "out_of_range_min": 1, "room_changes": 1, "room_agreement_percent": 100, "strongest_agreement_percent": 100.0 * 109 / 110} {
		analysistest.Near(t, got, metric, want, 1e-9)
	}
	wantWarning(t, analysistest.Run(t, Analysis, save(t, "a.csv", content)), "--room BEACON=ROOM")
}

func TestRefusals(t *testing.T) {
	crowd := "time_s,beacon,rssi\n"
	for i := range 50 {
		crowd += fmt.Sprintf("%d,phone%[1]d,-80\n", i)
	}
	for content, want := range map[string]string{
		"time_s,beacon,rssi\n0,a,-60\n1,a,60\n":         "line 3",
		"time_s,beacon,rssi\n0,a,-60\n1,,-60\n":         "no beacon",
		"time_s,beacon,rssi,hr\n0,a,-60,800\n":          "heart rate",
		"time_s,beacon,rssi\n0,a,-60\n99999999,a,-60\n": "31 days",
		"time_s,beacon,rssi\n0,a,0\n1,a,0\n":            "no beacon is heard",
		"time_s,tag,rssi\n0,a,-60\n":                    "--column beacon=NAME",
		"beacon,rssi\na,-60\n":                          "--rate",
		crowd:                                           "--beacon",
	} {
		analysistest.Refusal(t, Analysis, []string{save(t, "a.csv", content)}, "a.csv", want)
	}
	analysistest.Near(t, analysistest.Run(t, Analysis, save(t, "a.csv", crowd), "--beacon=phone7"), "phone7_stay_min", 1.0/60, 1e-9)
}

func FuzzDecode(f *testing.F) {
	for _, content := range layouts {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		l, err := (&source{silenceS: defaultSilenceS}).decode(input.FromBytes([]byte(content)))
		if err != nil || l.Steps > 1000 {
			return
		}
		for second, row := range (layout{Beacons: l.beacons}).describe(l).Features {
			if (row != nil) != l.isInRange[second] || slices.ContainsFunc(row, math.IsNaN) {
				t.Fatalf("second %d has the features %v", second, row)
			}
		}
	})
}

func TestStrongestGatewayAgainstExpected(t *testing.T) {
	var expected map[string]struct {
		Accuracy float64 `json:"strongest_gateway_accuracy_1s"`
	}
	content, err := os.ReadFile(realdata.Path(t, "signals/ble/expected.json"))
	if err != nil || json.Unmarshal(content, &expected) != nil || len(expected) == 0 {
		t.Fatal("expected.json cannot be read", err)
	}
	gain := 0.0
	for name, want := range expected {
		got := analysistest.Run(t, Analysis, realdata.Path(t, "signals/ble", name), "--room=living=livingroom")
		analysistest.Near(t, got, "strongest_agreement_percent", 100*want.Accuracy, 1e-6)
		gain += got.Summary.Metrics["room_agreement_percent"] - 100*want.Accuracy
		// In one log, two stays overlap in time.
		if isMixed := len(got.Summary.Warnings) > 0; isMixed != (name == "shib_10-3.csv.gz") {
			t.Errorf("%s: warnings %q", name, got.Summary.Warnings)
		}
	}
	if gain /= float64(len(expected)); gain < 2 {
		t.Errorf("smoothing gains only %v points", gain)
	}
}

func TestRoomsInPeopleHeldOut(t *testing.T) {
	if testing.Short() {
		t.Skip("15 real logs, twice")
	}
	list := "person,file\n"
	for _, path := range realdata.Glob(t, "signals/ble/shib_*") {
		person, _, _ := strings.Cut(strings.TrimPrefix(filepath.Base(path), "shib_"), "-")
		list += person + "," + path + "\n"
	}
	for _, method := range []string{"smoothed", "paper"} {
		got := analysistest.Run(t, Training, save(t, "index.csv", list), "--method="+method, "--test=2", "--test=4", "--test=6", "--test=8", "--test=10")
		analysistest.Near(t, got, "room_accuracy_percent", 100, 12)
		analysistest.Near(t, got, "room_chance_percent", 25, 1)
		wantWarning(t, got, "only one activity")
	}
}
