package prescription_test

import (
	"bytes"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/prescription"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// pinnedAndLearned has every key of a leg. Saved files rely on them.
const pinnedAndLearned = `version: 1
frequency_hz: 40
channels: []
pattern: []
detection:
  method: adaptive
  longest_dropout_ms: 2000
  legs:
    - side: left
      heel: 120
      metatarsal: 90
      heel_unloaded: 0
      metatarsal_unloaded: -4
      still_dps: 20
      swing_dps: 45
      phase_timeout_ms: 1500
      learned:
        swing_dps: 210.5
        swing_degrees: 48
        push_dps: 180
        push_degrees: 31
        stance_dps: 4
        gyro_reversed: true
        heel: {unloaded: 1, loaded: 2}
        metatarsal: {unloaded: 3, loaded: 4}
        toe: {unloaded: 5, loaded: 6}
        heel_input: toe
        heel_contact_ms: 110
        mid_stance_ms: 620
        push_off_ms: 230
        initial_swing_ms: 240
        terminal_swing_ms: 250.5
`

const dropFoot = "pattern: drop-foot\nchannels:\n  - {number: 1, muscle: tibialis_anterior, current_ma: 25, pain_threshold_ma: 30}\n"

func parse(t *testing.T, text string) stim.Prescription {
	t.Helper()
	p, err := prescription.Parse([]byte(text))
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return p
}

func write(t *testing.T, p stim.Prescription) string {
	t.Helper()
	var text bytes.Buffer
	if err := prescription.Write(&text, p); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestPinsAndProfileKeepTheirKeys(t *testing.T) {
	const ms = time.Millisecond
	want := gait.Detection{Method: gait.Adaptive, LongestDropout: 2 * time.Second, Legs: []gait.Leg{{
		Side: gait.Left,
		Thresholds: gait.Thresholds{
			Heel: new(120.0), Metatarsal: new(90.0), HeelUnloaded: new(0.0), MetatarsalUnloaded: new(-4.0),
			StillDPS: 20, SwingDPS: 45, PhaseTimeout: 1500 * ms,
		},
		Learned: &gait.Profile{
			SwingDPS: 210.5, SwingDegrees: 48, PushDPS: 180, PushDegrees: 31, StanceDPS: 4, IsGyroReversed: true,
			Pressures: [...]gait.Span{{Unloaded: 1, Loaded: 2}, {Unloaded: 3, Loaded: 4}, {Unloaded: 5, Loaded: 6}}, HeelInput: gait.ToeZone,
			Durations: [...]time.Duration{
				gait.HeelContact: 110 * ms, gait.MidStance: 620 * ms, gait.PushOff: 230 * ms, gait.InitialSwing: 240 * ms, gait.TerminalSwing: 250*ms + ms/2,
			},
		},
	}}}
	p := parse(t, pinnedAndLearned)
	if !reflect.DeepEqual(p.Detection, want) {
		t.Errorf("read %+v with %+v", p.Detection, p.Detection.Legs[0].Learned)
	}
	if got := write(t, p); got != pinnedAndLearned {
		t.Errorf("written as:\n%s", got)
	}
}

func TestExampleReadsBack(t *testing.T) {
	want := stim.Example(gait.Left, gait.Right)
	if got := parse(t, write(t, want)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := parse(t, dropFoot)
	for name, text := range map[string]string{
		"Windows":        "\ufeff" + strings.ReplaceAll(dropFoot, "\n", "\r\n"),
		"web page":       strings.ReplaceAll(dropFoot, " ", "\u00a0"),
		"names in words": strings.NewReplacer("tibialis_anterior", "Tibialis anterior", "drop-foot", "Drop foot").Replace(dropFoot),
	} {
		if got := parse(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	edit := func(text, from, to string) string { return strings.Replace(text, from, to, 1) }
	for text, want := range map[string]string{
		"":           "empty",
		"version: 2": "upgrade",
		edit(dropFoot, "current_ma", "current_mA"):                        `line 3: there is no setting "current_mA"`,
		edit(dropFoot, "25", "25 mA"):                                     "no unit",
		edit(dropFoot, "25", "35"):                                        "above the pain threshold",
		edit(dropFoot, "25", ".nan"):                                      "not a number",
		edit(dropFoot, ", pain_threshold_ma: 30", ""):                     "no pain_threshold_ma",
		edit(dropFoot, "pattern: drop-foot\n", ""):                        "no pattern",
		edit(dropFoot, "drop-foot", "[{muscle: soleus}]"):                 "burst 1 of the pattern: from",
		edit(pinnedAndLearned, "heel_input: toe", "heel_input: arch"):     "heel_input",
		edit(pinnedAndLearned, "push_off_ms: 230", "push_off_ms: .inf"):   "profile is damaged",
		edit(pinnedAndLearned, "push_degrees: 31", "push_degrees: -1"):    "profile is damaged",
		edit(pinnedAndLearned, "unloaded: 5", "unloaded: 7"):              "profile is damaged",
		edit(pinnedAndLearned, "heel_unloaded: 0", "heel_unloaded: 200"):  "not above its unloaded reading",
		edit(pinnedAndLearned, "timeout_ms: 1500", "timeout_ms: 1000000"): "phase timeout",
	} {
		if _, err := prescription.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q for:\n%s", err, want, text)
		}
	}
}

func TestManualsExamples(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/prescription.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```yaml\r?\n(.*?)```").FindAllStringSubmatch(string(manual), -1)
	for _, example := range examples {
		parse(t, example[1])
	}
	if len(examples) == 0 {
		t.Error("the manual has no example")
	}
}

// Whatever is accepted is valid, and can be saved and read again.
func FuzzParse(f *testing.F) {
	f.Add(pinnedAndLearned)
	f.Add(dropFoot)
	f.Add("pattern: [{muscle: soleus, from: {before: push_off, ms: 20}, until: {at: push_off, share: 0.5, otherwise: initial_swing}}]")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := prescription.Parse([]byte(text))
		if err != nil {
			return
		}
		if err := p.Validate(); err != nil {
			t.Fatal(err)
		}
		saved := write(t, p)
		if again := write(t, parse(t, saved)); again != saved {
			t.Errorf("saved as:\n%s\nand then as:\n%s", saved, again)
		}
	})
}
