//go:build unix

package stimulator

import (
	"flag"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/ambula-rehab/ambula/internal/stim"
)

func TestMain(m *testing.M) {
	// These tests mostly wait, so more of them can run at once than there are cores.
	_ = flag.Set("test.parallel", "12")
	goleak.VerifyTestMain(m)
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func wantError(tb testing.TB, err error, words ...string) {
	tb.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			tb.Fatalf("the error is %v, want one with %q", err, word)
		}
	}
}

// eventually tries every few milliseconds, for as long as a loaded machine could need.
func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(20 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("waited in vain for %s", what)
		}
	}
}

// bench is an emulator and its own account of what it did.
type bench struct {
	*Emulator
	device string // as MODEL:PORT

	mu     sync.Mutex
	events []EmulatorEvent
}

func newBench(tb testing.TB, e Emulation) *bench {
	b := &bench{}
	var err error
	b.Emulator, err = e.Start(func(event EmulatorEvent) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.events = append(b.events, event)
	})
	must(tb, err)
	b.device = e.Model + ":" + b.Port
	tb.Cleanup(func() {
		if b.Close(); strings.Contains(b.story(), string(EmulatorRefused)) && !strings.Contains(tb.Name(), "WrongModel") {
			tb.Errorf("the emulator refused a frame: %s", b.story())
		}
	})
	return b
}

func (b *bench) log() []EmulatorEvent {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clip(b.events)
}

func (b *bench) pulses() (pulses []stim.Pulse) {
	for _, e := range b.log() {
		if e.Kind == EmulatorPulse {
			pulses = append(pulses, e.Pulse)
		}
	}
	return pulses
}

// story is the log in short, such as "on pulse off". A run of pulses is one word.
func (b *bench) story() string {
	var words []string
	for _, e := range b.log() {
		if len(words) == 0 || words[len(words)-1] != string(e.Kind) {
			words = append(words, string(e.Kind))
		}
	}
	return strings.Join(words, " ")
}

func (b *bench) await(tb testing.TB, story string) {
	tb.Helper()
	defer func() {
		if tb.Failed() {
			tb.Logf("the device's log is %q", b.story())
		}
	}()
	eventually(tb, story, func() bool { return b.story() == story })
}

func TestProbeGivesNoPulse(t *testing.T) {
	t.Parallel()
	for model, want := range map[string]string{"motimove": "undocumented", "rehastim2": "version 1", "rehamove3": "battery 100%", "p24": `"emulator00"`} {
		b := newBench(t, Emulation{Model: model})
		link, err := ProbeLink(t.Context(), b.device)
		if b.Close(); err != nil || !strings.Contains(link.Answer, want) || len(link.Warnings) == 0 || b.story() != "" {
			t.Errorf("%s gives %+v (%v), and logs %q", model, link, err, b.story())
		}
	}
}

func TestProbeOfTheWrongModel(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct{ named, plugged, want string }{
		{"rehamove3", "motimove", "no rehamove3 answers"},
		{"motimove", "rehamove3", "not a MOTIMOVE"},
		{"motimove", "rehastim2", "not a MOTIMOVE"},
		{"rehamove3", "p24", "which model"},
	} {
		t.Run(tc.named+" for "+tc.plugged, func(t *testing.T) {
			t.Parallel()
			b := newBench(t, Emulation{Model: tc.plugged})
			_, err := ProbeLink(t.Context(), tc.named+":"+b.Port)
			wantError(t, err, tc.want, b.Port)
		})
	}
}

func TestBadSettingsSayWhatToDo(t *testing.T) {
	for want, settings := range map[string]interface{ Validate() error }{
		"name one with --device":  Config{},
		"use one of emulated, mo": Config{Devices: []string{"rehastim:COM3"}},
		"name its serial port":    Config{Devices: []string{"P24"}},
		"leave it out":            Config{Devices: []string{"emulated:COM3"}},
		"give each its own":       Config{Devices: []string{"a=p24:COM3", "b=motimove:COM3"}},
		"needs no port":           Emulation{Model: Emulated},
		"it plays mute stall":     Emulation{Model: "motimove", Fault: "electrode=1"},
		"from 1 to 4":             Emulation{Model: "rehamove3", Fault: "electrode=5"},
		"as in code=28":           Emulation{Model: "p24", Fault: "code"},
		"takes no number":         Emulation{Model: "p24", Fault: "mute=3"},
		"a count from 0":          Emulation{Model: "p24", AfterPulses: -1},
	} {
		wantError(t, settings.Validate(), want)
	}
}
