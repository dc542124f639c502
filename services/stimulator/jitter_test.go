//go:build unix

package stimulator

import (
	"slices"
	"sync"
	"testing"
	"time"
)

// BenchmarkPulseJitter compares the intervals between pulses with those of a
// bare timer loop that runs at the same time. An iteration is one period:
//
//	go test -run '^$' -bench PulseJitter -benchtime 2400x ./services/stimulator
//
// "sent" is when the gateway handed a pulse to the driver. "heard" is when the
// emulator read it, which adds a pseudo-terminal and the emulator's own waking.
func BenchmarkPulseJitter(b *testing.B) {
	r := newRig(b, Emulation{Model: "rehamove3"})
	r.arm(r.arming(prescribe(1, 2)))
	c := r.control()
	c.walk(b, 1)
	r.awaitPulses(1)

	var bare, sent, heard []time.Duration
	start, done := time.Now(), make(chan struct{})
	var ticking sync.WaitGroup
	ticking.Go(func() {
		time.Sleep(period / 2) // so that it does not share the gateway's wake-ups
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				bare = append(bare, time.Since(start))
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
	if d := r.device(); d.GetState() != armed {
		b.Fatalf("output ended early: %s", d.GetCause())
	}

	for _, p := range r.recorded().GetPulses() {
		sent = append(sent, time.Duration(p.GetTimeNs()))
	}
	for _, e := range r.bench.log() {
		if e.Kind == EmulatorPulse {
			heard = append(heard, e.Time.Sub(start))
		}
	}
	b.ReportMetric(0, "ns/op")
	for name, times := range map[string][]time.Duration{"timer": bare, "sent": sent, "heard": heard} {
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
