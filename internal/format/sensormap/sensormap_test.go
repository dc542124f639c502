package sensormap_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/opengo"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func device(labels ...string) sensormap.Device {
	var d sensormap.Device
	for _, label := range labels {
		d.Channels = append(d.Channels, sensormap.Channel{Label: label})
	}
	return d
}

func bind(yaml string, d sensormap.Device) (_ *sensormap.Binding, err error) {
	var m sensormap.Map
	if yaml != "" {
		if m, err = sensormap.Parse("m.yaml", []byte(yaml)); err != nil {
			return nil, err
		}
	}
	return m.Bind(d)
}

// show gives the frames of a sample that has 10 in channel 1, 20 in channel 2, and so on.
func show(b *sensormap.Binding, channels int, named gait.Side) string {
	values := make([]float64, channels)
	for i := range values {
		values[i] = float64(10 * (i + 1))
	}
	var parts []string
	for _, f := range b.AppendFrames(nil, values, named) {
		parts = append(parts, fmt.Sprintf("%s(%.5g %.5g %.5g %.5g)", f.Side, f.Heel, f.Metatarsal, f.Toe, f.GyroDPS))
	}
	if b.Clock != nil {
		parts = append(parts, fmt.Sprintf("clock %d×%g", b.Clock.Channel+1, b.Clock.TickSeconds))
	}
	return strings.Join(parts, " ")
}

var (
	homeMade = device("millis", "FSR 1", "FSR 2", "FSR 3", "gy", "wz (rad/s)")
	goodMaps = map[string]string{
		"left:\n  heel: [fsr_1, 3]\n  toe: {channel: 4, sign: -1}\n  gyro: wz":                 "left(50 NaN -40 3437.7) clock 1×0.001",
		"time: none\nfoot: {gyro: {channel: gy, unit: °/s, scale: 0.5, offset: 10, sign: -1}}": "(NaN NaN NaN -20)",
		"time: {channel: 5, unit: ms, scale: 10}\nleft: {heel: 2}\nRight: {heel: 3}":           "left(20 NaN NaN NaN) right(30 NaN NaN NaN) clock 5×0.01",
		"\uFEFF# mine\r\ntime: gy\r\nfoot:\r\n  metatarsal:\r\n    - 2\r\n    - 3\r\n":         "(NaN 50 NaN NaN) clock 5×0",
	}
)

func TestMaps(t *testing.T) {
	for yaml, want := range goodMaps {
		if b, err := bind(yaml, homeMade); err != nil {
			t.Errorf("%q: %v", yaml, err)
		} else if got := show(b, 6, gait.Unstated); got != want {
			t.Errorf("%q: got %s, want %s", yaml, got, want)
		}
	}
}

func TestErrorsNameThePlaceAndTheCure(t *testing.T) {
	for yaml, want := range map[string]string{
		"# nothing":                                    "m.yaml: the file is empty",
		"left:\n\theel: 2":                             "m.yaml: line 2",
		"left:\n  heal: 2":                             `m.yaml:2: "heal" is not a key here; use heel,`,
		"left:\n  heel: 2\n  heel: 3":                  "m.yaml:3: heel is given twice",
		"left:\n  heel:2":                              "m.yaml:2: keys are wanted",
		"left:\n  heel:":                               "m.yaml:2: a channel is wanted",
		"left:\n  heel: 0":                             "m.yaml:2: there is no channel 0; count channels from 1",
		"left:\n  heel: 7":                             "m.yaml:2: there is no channel 7; the device has 6",
		"left:\n  heel:\n  - 2\n  - p9":                `m.yaml:4: no channel "p9" among millis, FSR 1`,
		"left: {heel: fsr}":                            "could be any of",
		"left: {heel: 2}\nright: {toe: 2}":             "m.yaml:2: channel FSR 1 is both left heel and right toe",
		"left: {heel: 2}\nfoot: {toe: 3}":              "foot beside left or right",
		"left: {gyro: gy}":                             "m.yaml:1: the gyroscope, channel gy, has no unit",
		"left: {gyro: [5, 6]}":                         "name the one axis",
		"left: {gyro: {channel: wz, scale: 2}}":        "has no unit",
		"left: {gyro: {channel: 5, unit: counts}}":     "for raw counts",
		"left: {gyro: {channel: 5, sign: 2}}":          "use 1 or -1",
		"left: {gyro: {channel: 5, scale: '0,06'}}":    "decimal point",
		"left: {gyro: {channel: 5, scale: nan}}":       "decimal point",
		"left: {heel: {sign: -1}}":                     "no channel is named",
		"time: {channel: 1, unit: Hz}":                 "not a unit of time",
		"time: {channel: 1, scale: 2}\nleft: {toe: 2}": "a scale but no unit",
		"left: {heel: 2}\n---\nright: {heel: 3}":       "second document",
		"left: &a {heel: [*a]}":                        "a channel is wanted",
		strings.Repeat("#", 1<<19):                     "over 256 kB",
		"":                                             "say which is which in a map file (--map)",
	} {
		if _, err := bind(yaml, homeMade); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q: got %v, want %q", yaml, err, want)
		}
	}
}

func TestUsualNames(t *testing.T) {
	for labels, want := range map[string]string{
		"time_ms,Heel,forefoot,toe FSR,gyro_dps":    "(20 30 40 50) clock 1×0.001",
		"L_heel,Heel (right),rightGyro [rad/s],acc": "left(10 NaN NaN NaN) right(20 NaN NaN 1718.9)",
		"heel,gyro":          "has no unit",
		"heel,heel_force":    "could each be the heel",
		"heel,left toe":      "only some",
		"heel,gyro_x,gyro_y": "not used: gyro_x, gyro_y",
	} {
		d := device(strings.Split(labels, ",")...)
		b, err := bind("", d)
		got := fmt.Sprint(err)
		if err == nil {
			got = show(b, len(d.Channels), gait.Unstated) + strings.Join(b.Warnings, "")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", labels, got, want)
		}
	}
}

func TestWhoSaysTheSide(t *testing.T) {
	d := sensormap.Device{Channels: []sensormap.Channel{{Label: "t"}, {Label: "gyro", Unit: "degrees/second"}}, Side: gait.Right, IsStamped: true, NamesSides: true}
	const mirrored = "left: {gyro: 2}\nright: {gyro: {channel: 2, sign: -1}}"
	for _, tc := range []struct {
		yaml  string
		named gait.Side
		want  string
	}{
		{"", gait.Unstated, "right(NaN NaN NaN 20)"},
		{"", gait.Left, "left(NaN NaN NaN 20)"},
		{"left: {gyro: 2}", gait.Unstated, "left(NaN NaN NaN 20)"},
		{mirrored, gait.Right, "right(NaN NaN NaN -20)"},
	} {
		if b, err := bind(tc.yaml, d); err != nil || show(b, 2, tc.named) != tc.want {
			t.Errorf("%+v: got %v, %v", tc, b, err)
		}
	}
}

func TestAMissingCellSpoilsItsSumAlone(t *testing.T) {
	b, err := bind("left: {heel: [1, 2], toe: 3}\nright: {heel: 4}", device("", "", "", ""))
	if err != nil {
		t.Fatal(err)
	}
	if got := b.AppendFrames(nil, []float64{1, math.NaN(), 3, math.Inf(1)}, gait.Unstated); len(got) != 1 || gait.Measured(got[0].Heel) || got[0].Toe != 3 {
		t.Errorf("got %v", got)
	}
}

// The vendor's own centre of pressure and total force are the witnesses.
func TestTheMoticonMapOnRealExports(t *testing.T) {
	if _, err := (sensormap.Map{}).OrMoticon().Bind(device(opengo.Labels()...)); err != nil {
		t.Fatal(err)
	}
	for _, path := range realdata.Glob(t, "exports/moticon/*.txt") {
		err := table.ReadFile(path, func(r *table.Reader) error {
			var labels []string
			for _, c := range r.Columns()[:opengo.Fields] {
				labels = append(labels, c.Name)
			}
			b, err := sensormap.Map{}.OrMoticon().Bind(device(labels...))
			if err != nil {
				return err
			}
			var sums [gait.SideCount]struct{ swingDPS, heelCOP, heel, toeCOP, toe float64 }
			for values := make([]float64, len(labels)); r.Next(); {
				for i := range values {
					values[i], _ = r.Number(r.Columns()[i])
				}
				for _, f := range b.AppendFrames(nil, values, gait.Unstated) {
					s, force, cop := &sums[f.Side], values[25*f.Side-2], values[25*f.Side-1]
					if force < 40 {
						s.swingDPS += f.GyroDPS
					}
					s.heelCOP, s.heel, s.toeCOP, s.toe = s.heelCOP+cop*f.Heel, s.heel+f.Heel, s.toeCOP+cop*f.Toe, s.toe+f.Toe
				}
			}
			for _, s := range sums[gait.Left:] {
				// No cell under the arch lies beyond 0.02. A big toe that presses through all of stance lies at 0.06.
				if !(s.swingDPS > 0 && s.heelCOP/s.heel < -0.1 && s.toeCOP/s.toe > 0.05) {
					t.Errorf("%s: %+v", path, s)
				}
			}
			return r.Err()
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func FuzzMap(f *testing.F) {
	for yaml := range goodMaps {
		f.Add(yaml)
	}
	f.Fuzz(func(t *testing.T, yaml string) {
		b, err := bind(yaml, homeMade)
		if err != nil && !strings.HasPrefix(err.Error(), "m.yaml") && !strings.HasSuffix(err.Error(), "(--map)") {
			t.Fatalf("the error names no place: %v", err)
		}
		if err == nil && strings.Contains(show(b, 6, gait.Unstated), "Inf") {
			t.Fatal("a frame has an infinite value")
		}
	})
}
