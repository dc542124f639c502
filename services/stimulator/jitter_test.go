//go:build unix

package stimulator

import (
	"os"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
)

// BenchmarkPulseJitter compares the intervals between pulses with those of a
// bare timer loop that runs at the same time. An iteration is one period:
//
//	go test -run '^$' -bench PulseJitter -benchtime 2400x ./services/stimulator
//
// Each is timed twice: when its loop wakes, and when its bytes are heard at the
// far end of a pseudo-terminal.
func BenchmarkPulseJitter(b *testing.B) {
	r := newRig(b, Emulation{Model: "rehamove3"})
	r.arm(r.arming(prescribe(1, 2)))
	c := r.control()
	c.walk(b, 1)
	r.awaitPulses(1)

	var timerWoke, timerHeard, pulseWoke, pulseHeard []time.Duration
	start, done := time.Now(), make(chan struct{})
	listener, err := emulator.Start(emulator.Model{Boot: func(bench *emulator.Bench) emulator.Firmware {
		return func(data []byte) []byte {
			for range data {
				timerHeard = append(timerHeard, bench.Now().Sub(start))
			}
			return nil
		}
	}}, emulator.Fault{}, nil)
	must(b, err)
	defer listener.Close()
	port, err := os.OpenFile(listener.Port, os.O_WRONLY|syscall.O_NOCTTY, 0)
	must(b, err)
	defer port.Close()
	var ticking sync.WaitGroup
	ticking.Go(func() {
		time.Sleep(period / 2) // so that it does not share the gateway's wake-ups
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				timerWoke = append(timerWoke, time.Since(start))
				if _, err := port.WriteString("."); err != nil {
					b.Error(err)
				}
			case <-done:
				return
			}
		}
	})
	for i := 0; b.Loop(); i++ {
		// The channels take turns, so that neither reaches its longest on-time.
		turn := float64(i / 100 % 2)
		c.levels.Store(&[]float64{1 - turn, turn})
		time.Sleep(period)
	}
	close(done)
	ticking.Wait()
	listener.Close()
	if d := r.device(); d.GetState() != armed {
		var worst time.Duration
		for i, heard := range timerHeard {
			worst = max(worst, heard-timerWoke[i])
		}
		b.Fatalf("output ended early (%s); this machine held the bare timer's bytes up by as much as %v", d.GetCause(), worst)
	}

	for _, p := range r.recorded().GetPulses() {
		pulseWoke = append(pulseWoke, time.Duration(p.GetTimeNs()))
	}
	for _, e := range r.bench.log() {
		if e.Kind == EmulatorPulse {
			pulseHeard = append(pulseHeard, e.Time.Sub(start))
		}
	}
	b.ReportMetric(0, "ns/op")
	for name, times := range map[string][]time.Duration{"timer-woke": timerWoke, "timer-heard": timerHeard, "pulse-woke": pulseWoke, "pulse-heard": pulseHeard} {
		var errorsMs []float64
		for i := 1; i < len(times); i++ {
			errorsMs = append(errorsMs, (times[i]-times[i-1]-period).Abs().Seconds()*1000)
		}
		if slices.Sort(errorsMs); len(errorsMs) > 0 {
			b.ReportMetric(errorsMs[len(errorsMs)/2], name+"-p50-ms")
			b.ReportMetric(errorsMs[len(errorsMs)*99/100], name+"-p99-ms")
		}
	}
}
