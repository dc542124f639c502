package lsl_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/lsl"
	"github.com/ambula-rehab/ambula/internal/lsl/lsltest"
)

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m, goleak.IgnoreCurrent(), goleak.IgnoreAnyFunction("os/signal.loop"))
}

func stream(name string, format lsl.Format) lsl.Info {
	return lsl.Info{Name: name, Type: "EMG", SourceID: "amp-" + name, Format: format, RateHz: 1000, Channels: []lsl.Channel{{Label: "TA <1>", Unit: "µV"}, {Label: "GM"}}}
}

func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

func open(t *testing.T, info lsl.Info) *lsl.Inlet {
	t.Helper()
	inlet, err := lsl.Open(patient(t), info)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(inlet.Close)
	return inlet
}

func pass(t *testing.T, outlet *lsl.Outlet, s lsl.Sample, inlets ...*lsl.Inlet) {
	t.Helper()
	if err := outlet.Push(s); err != nil {
		t.Fatal(err)
	}
	for _, inlet := range inlets {
		if got, err := inlet.Read(); err != nil || !slices.Equal(got.Values, s.Values) || !slices.Equal(got.Texts, s.Texts) {
			t.Fatalf("got %v, %v; want %v", got, err, s)
		}
	}
}

func TestEveryFormatReachesSeveralInlets(t *testing.T) {
	for format, sample := range map[lsl.Format]lsl.Sample{
		lsl.Float32: {Values: []float64{-0.5, 1 << 30}},
		lsl.Float64: {Values: []float64{0.1, -1e300}},
		lsl.Int8:    {Values: []float64{-128, 127}},
		lsl.Int16:   {Values: []float64{-32768, 32767}},
		lsl.Int32:   {Values: []float64{-1 << 31, 1<<31 - 1}},
		lsl.Int64:   {Values: []float64{-1 << 53, 1 << 40}},
		lsl.String:  {Texts: []string{"", strings.Repeat("ž", 300)}},
	} {
		t.Run(string(format), func(t *testing.T) {
			n, info := lsltest.Network(t), stream("a", format)
			outlet := lsltest.Outlet(t, n, info)
			found, err := n.Find(patient(t), "type=EMG, source_id=amp-a")
			if err != nil {
				t.Fatal(err)
			}
			first, second := open(t, found), open(t, found)
			if !slices.Equal(first.Info().Channels, info.Channels) {
				t.Errorf("channels are %v", first.Info().Channels)
			}
			pass(t, outlet, sample, first, second)
			if outlet.Push(lsl.Sample{Values: []float64{1}}) == nil {
				t.Error("a sample with too few channels is accepted")
			}
		})
	}
}

func TestNoSampleIsLostStraightAfterReady(t *testing.T) {
	outlet := lsltest.Outlet(t, lsltest.Network(t), stream("a", lsl.Int32))
	for i := range 1000 {
		inlet := open(t, outlet.Info())
		pass(t, outlet, lsl.Sample{Values: []float64{float64(i), 0}}, inlet)
		inlet.Close()
	}
}

func TestTimesAreCorrectedToOurClock(t *testing.T) {
	theirs := func() time.Duration { return clock.Now() - 50*365*24*time.Hour }
	outlet, err := lsltest.Network(t).NewOutletOnClock(stream("a", lsl.Int8), theirs)
	if err != nil {
		t.Fatal(err)
	}
	defer outlet.Close()
	began := time.Now()
	inlet := open(t, outlet.Info())
	longestTrip := time.Since(began)
	measured := clock.Now() - 3*time.Second
	if err := outlet.Push(lsl.Sample{Time: measured - 50*365*24*time.Hour, Values: []float64{1, 2}}); err != nil {
		t.Fatal(err)
	}
	if got, err := inlet.Read(); err != nil || (got.Time-measured).Abs() > longestTrip {
		t.Errorf("the time is off by %s, %v", got.Time-measured, err)
	}
}

func TestARestartedOutletIsFoundAgain(t *testing.T) {
	n, info := lsltest.Network(t), stream("a", lsl.Float32)
	outlet := lsltest.Outlet(t, n, info)
	inlet := open(t, outlet.Info())
	stranger := info
	stranger.SourceID = "another person's"
	lsltest.Outlet(t, n, stranger)
	if _, err := n.Find(patient(t), "a"); err == nil || !strings.Contains(err.Error(), "2 LSL streams match") {
		t.Errorf("two of a name: %v", err)
	}
	for i := range 2 {
		last := lsl.Sample{Values: []float64{float64(i), 1}}
		pass(t, outlet, last)
		outlet.Close()
		if got, err := inlet.Read(); err != nil || !slices.Equal(got.Values, last.Values) {
			t.Fatalf("the last sample is %v, %v", got, err)
		}
		if _, err := inlet.Read(); err == nil {
			t.Fatal("a closed stream goes on")
		}
		inlet.Close()
		outlet = lsltest.Outlet(t, n, info)
		var err error
		if inlet, err = n.Reopen(patient(t), inlet.Info()); err != nil {
			t.Fatal(err)
		}
	}
	inlet.Close()
	outlet.Close()
	info.Channels = []lsl.Channel{info.Channels[1], info.Channels[0]}
	lsltest.Outlet(t, n, info)
	if _, err := n.Reopen(patient(t), inlet.Info()); !errors.Is(err, lsl.ErrChanged) {
		t.Errorf("swapped channels: %v", err)
	}
}

func TestAnotherSessionIsNotInReach(t *testing.T) {
	n := lsltest.Network(t)
	lsltest.Outlet(t, n, stream("ours", lsl.Int8))
	other := n
	other.Session = "lab2"
	lsltest.Outlet(t, other, stream("theirs", lsl.Int8))
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if _, err := n.Find(ctx, "theirs"); !errors.Is(err, lsl.ErrNotFound) || !strings.HasSuffix(err.Error(), `among "ours"`) {
		t.Errorf("got %v", err)
	}
}

// liblsl asks the discovery port alone, and expects every outlet to answer.
func TestASearchOnTheSharedPortReachesEveryOutlet(t *testing.T) {
	n := lsltest.Network(t)
	for _, name := range []string{"a", "b", "c"} {
		lsltest.Outlet(t, n, stream(name, lsl.Int8))
	}
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	ask := fmt.Appendf(nil, "LSL:shortinfo\r\nsession_id='default' and type='EMG'\r\n%d 42\r\n", conn.LocalAddr().(*net.UDPAddr).Port)
	if _, err := conn.WriteToUDP(ask, &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(n.Ports[0])}); err != nil {
		t.Fatal(err)
	}
	_ = conn.SetReadDeadline(time.Now().Add(time.Minute))
	answers := map[string]bool{}
	for datagram := make([]byte, 4096); len(answers) < 3; {
		size, err := conn.Read(datagram)
		if err != nil || !strings.HasPrefix(string(datagram), "42\r\n<?xml") {
			t.Fatalf("after %d answers: %q, %v", len(answers), datagram[:size], err)
		}
		answers[string(datagram[:size])] = true
	}
}

func TestAStuckInletHoldsUpNobody(t *testing.T) {
	outlet := lsltest.Outlet(t, lsltest.Network(t), stream("a", lsl.String))
	open(t, outlet.Info()) // and never read
	brisk := open(t, outlet.Info())
	for i := 0; outlet.Dropped() < 10; i++ {
		if i > 5000 {
			t.Fatal("150 MB wait for one inlet")
		}
		pass(t, outlet, lsl.Sample{Texts: []string{fmt.Sprint(i), strings.Repeat("x", 30_000)}}, brisk)
	}
}

// The feed's connection stays open, as when a cable is pulled.
func TestAVanishedHostIsNoticed(t *testing.T) {
	outlet := lsltest.Outlet(t, lsltest.Network(t), stream("a", lsl.Int8))
	cable, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer cable.Close()
	go func() {
		for isFeed := false; ; isFeed = true {
			near, err := cable.Accept()
			if err != nil {
				return
			}
			t.Cleanup(func() { _ = near.Close() })
			far, err := net.Dial("tcp4", outlet.Info().Data.String())
			if err != nil {
				return
			}
			go func() { _, _ = io.Copy(far, near); _ = far.Close() }()
			if _, _ = io.Copy(near, far); !isFeed {
				_ = near.Close()
			}
		}
	}()
	info := outlet.Info()
	info.Data = cable.Addr().(*net.TCPAddr).AddrPort()
	inlet := open(t, info)
	outlet.Close()
	if _, err := inlet.Read(); err == nil || !strings.Contains(err.Error(), "not answered") {
		t.Errorf("got %v", err)
	}
}
