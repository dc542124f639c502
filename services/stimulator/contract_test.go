//go:build unix

package stimulator

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
)

const (
	period = 25 * time.Millisecond
	width  = 240 * time.Microsecond // its code must be escaped
)

// wired is an open driver and, unless the model has no port, the emulator behind it.
type wired struct {
	device.Device
	bench  *bench
	faults chan error
	limits stim.Limits
}

// fit takes the usual width from the pulses of a model that has none.
func (w *wired) fit(pulses []stim.Pulse) []stim.Pulse {
	pulses = slices.Clone(pulses)
	for i := range pulses {
		if w.limits.HasVibromotors && pulses[i].Width == width {
			pulses[i].Width = 0
		}
	}
	return pulses
}

func (w *wired) Fire(pulses []stim.Pulse, period time.Duration) error {
	return w.Device.Fire(w.fit(pulses), period)
}

func plugIn(t *testing.T, m model, fault string, channels ...int) *wired {
	w := &wired{faults: make(chan error, 10)}
	if !m.IsEmulated {
		w.bench = newBench(t, Emulation{Model: m.Name, Fault: fault, AfterPulses: 4})
	}
	must(t, w.open(t, m, channels))
	return w
}

func (w *wired) open(t *testing.T, m model, channels []int) error {
	setup := device.Setup{Channels: channels, OnFault: func(err error) { w.faults <- err }}
	if w.bench != nil {
		setup.Port = w.bench.Port
	}
	d, err := m.Open(t.Context(), setup)
	if w.Device, w.limits = d, m.Limits; err == nil {
		t.Cleanup(func() { _ = d.Close() })
	}
	return err
}

// fire tries until the device is not busy.
func (w *wired) fire(t *testing.T, pulses ...stim.Pulse) (err error) {
	eventually(t, "the device to answer", func() bool {
		err = w.Fire(pulses, period)
		return !errors.Is(err, device.ErrBusy)
	})
	return err
}

// fireUntilFault returns the fault, having checked that it was told once and that it holds.
func (w *wired) fireUntilFault(t *testing.T, pulses ...stim.Pulse) (err error) {
	eventually(t, "a fault", func() bool { err = w.fire(t, pulses...); return err != nil })
	if len(w.faults) != 1 || !errors.Is(<-w.faults, err) || !errors.Is(w.Fire(pulses, period), err) {
		t.Errorf("%q was not told once, or did not hold", err)
	}
	return err
}

// eachModel runs a test on the models whose emulators play a fault, or with "" on all that have a port.
func eachModel(t *testing.T, kind emulator.FaultKind, test func(*testing.T, model)) {
	t.Parallel()
	for _, m := range models {
		if !m.IsEmulated && (kind == "" || slices.Contains(m.emulator.Faults, kind)) {
			t.Run(m.Name, func(t *testing.T) { t.Parallel(); test(t, m) })
		}
	}
}

func pulse(channel int, current stim.Milliamps) stim.Pulse {
	return stim.Pulse{Channel: channel, Current: current, Width: width}
}

func TestContractPulsesArriveAsSent(t *testing.T) {
	eachModel(t, "", func(t *testing.T, m model) {
		l := m.Limits
		var channels []int
		var all []stim.Pulse
		for c := 1; c <= l.Channels; c++ {
			channels, all = append(channels, c), append(all, pulse(c, stim.Milliamps(2*c)))
		}
		periods := [][]stim.Pulse{all, {{Channel: 1, Current: l.CurrentStep, Width: l.MinWidth}}, {{Channel: l.Channels, Current: l.MaxCurrent, Width: l.MaxWidth}}}
		for current := l.CurrentStep; current <= l.MaxCurrent || len(periods) < 270; current += l.CurrentStep { // past every packet number
			periods = append(periods, []stim.Pulse{pulse(2, min(current, l.MaxCurrent))})
		}
		w := plugIn(t, m, "", channels...)
		for _, pulses := range periods {
			must(t, w.fire(t, pulses...))
		}
		want := w.fit(slices.Concat(periods...))
		eventually(t, "the last pulse", func() bool { return len(w.bench.pulses()) >= len(want) })
		must(t, w.Close())
		w.bench.await(t, "on pulse off")
		if got := w.bench.pulses(); !slices.Equal(got, want) || len(w.faults) > 0 {
			t.Errorf("the device gave %v, with %d faults", got, len(w.faults))
		}
	})
}

func TestContractBadPulsesAreRefusedUnsent(t *testing.T) {
	test := func(t *testing.T, m model) {
		w := plugIn(t, m, "", 1, 2)
		for _, bad := range []stim.Pulse{
			pulse(2, 200), pulse(2, m.Limits.MaxCurrent+m.Limits.CurrentStep), pulse(2, 10.25), pulse(2, -10), pulse(2, stim.Milliamps(math.NaN())),
			pulse(0, 10), pulse(1, 10), pulse(3, 10), pulse(9, 10),
			{Channel: 2, Current: 10, Width: m.Limits.MinWidth - max(m.Limits.MinWidth, 1)},
			{Channel: 2, Current: 10, Width: m.Limits.MaxWidth + max(m.Limits.WidthStep, 1)}, {Channel: 2, Current: 10, Width: width + 1},
		} {
			wantError(t, w.Fire([]stim.Pulse{pulse(1, 10), bad}, period), "cannot give")
		}
		must(t, errors.Join(w.Close(), w.Close()))
		if err := w.Fire([]stim.Pulse{pulse(1, 10)}, period); !errors.Is(err, device.ErrClosed) {
			t.Errorf("after Close, Fire gives %v", err)
		}
		if w.bench != nil {
			w.bench.await(t, "on off")
		}
	}
	t.Run(Emulated, func(t *testing.T) { test(t, models[0]) })
	eachModel(t, "", test)
}

func TestContractARestingDeviceStaysReadyAndOpensAgain(t *testing.T) {
	eachModel(t, "", func(t *testing.T, m model) {
		w := plugIn(t, m, "", 1)
		time.Sleep(1400 * time.Millisecond) // longer than any watchdog
		must(t, w.fire(t, pulse(1, 10)))
		w.bench.await(t, "on pulse")
		must(t, w.Close())
		must(t, w.open(t, m, []int{2}))
		must(t, w.fire(t, pulse(2, 10)))
		w.bench.await(t, "on pulse off on pulse")
	})
}

func TestContractALooseElectrodeIsNamed(t *testing.T) {
	eachModel(t, emulator.Electrode, func(t *testing.T, m model) {
		loose := min(5, m.Limits.Channels)
		name := string(rune('0' + loose))
		w := plugIn(t, m, "electrode="+name, 1, loose)
		wantError(t, w.fireUntilFault(t, pulse(1, 10), pulse(loose, 10)), "electrode", "channel "+name+":")
		must(t, w.Close())
		w.bench.await(t, "on pulse fault off")
	})
}

func TestContractAnyResultCodeIsAFault(t *testing.T) {
	eachModel(t, emulator.Code, func(t *testing.T, m model) {
		meanings := map[string]string{"10": "electrode", "28": "less current", "99": "unknown"}
		switch m.Name {
		case "rehastim2":
			meanings = map[string]string{"10": "unknown", "28": "unknown", "99": "unknown", "-8": "busy"}
		case Vibromotors:
			meanings = map[string]string{"10": "unknown", "99": "unknown"}
		}
		for code, meaning := range meanings {
			t.Run(code, func(t *testing.T) {
				t.Parallel()
				w := plugIn(t, m, "code="+code, 3)
				wantError(t, w.fireUntilFault(t, pulse(3, 10)), meaning, "(code "+code+")", "channel 3:")
				must(t, w.Close())
				w.bench.await(t, "on pulse fault off")
			})
		}
	})
}

// Each of these faults begins after the fourth pulse, and at most one more may follow.
func TestContractAFailingLinkIsAFault(t *testing.T) {
	t.Parallel()
	for kind, want := range map[emulator.FaultKind]string{
		emulator.Mute: "stopped answering", emulator.Stall: "stopped answering", emulator.Garble: "damaged",
		emulator.Restart: "restarted", emulator.Unplug: "unplugged",
	} {
		t.Run(string(kind), func(t *testing.T) {
			eachModel(t, kind, func(t *testing.T, m model) {
				w := plugIn(t, m, string(kind), 1)
				wantError(t, w.fireUntilFault(t, pulse(1, 10)), want)
				if err := w.Close(); err == nil && (kind == emulator.Mute || kind == emulator.Unplug) {
					t.Error("Close claims that the device is off")
				}
				if w.bench.Close(); len(w.bench.pulses()) > 5 {
					t.Errorf("the device gave %d pulses", len(w.bench.pulses()))
				}
			})
		})
	}
}

func TestContractASilentDeviceIsNoticedAtRest(t *testing.T) {
	eachModel(t, emulator.Mute, func(t *testing.T, m model) {
		w := &wired{faults: make(chan error, 1), bench: newBench(t, Emulation{Model: m.Name, Fault: "mute"})}
		must(t, w.open(t, m, []int{1}))
		wantError(t, <-w.faults, "stopped answering")
	})
}

func TestTheWrongModelGetsNoPulseForTheGreenConnector(t *testing.T) {
	t.Parallel()
	p24, _ := findModel("p24")
	w := &wired{bench: newBench(t, Emulation{Model: "rehamove3"})}
	wantError(t, w.open(t, p24, []int{1, 5}), "does not answer as a P24")
	w.bench.await(t, "refused")
}
