package acquisition_test

import (
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/lsl"
	"github.com/ambula-rehab/ambula/internal/lsl/lsltest"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
)

// slack allows for the error of a clock correction on a busy machine.
const slack = 50 * time.Millisecond

var (
	insoleInfo = lsl.Info{Name: "insole", SourceID: "7", Format: lsl.Float32, RateHz: 100, Channels: []lsl.Channel{{Label: "heel"}, {Label: "gyro", Unit: "rad/s"}}}
	cueInfo    = lsl.Info{Name: "cues", Format: lsl.String, Channels: []lsl.Channel{{}}}
)

// stream counts in every channel, and stamps each sample age nanoseconds back.
func stream(t *testing.T, network lsl.Network, info lsl.Info, age *atomic.Int64) (stop func()) {
	outlet := lsltest.Outlet(t, network, info)
	stopPace := pace(t, func(n int, at time.Duration) {
		values := make([]float64, len(info.Channels))
		for i := range values {
			values[i] = float64(n)
		}
		if age != nil {
			at -= time.Duration(age.Load())
		}
		_ = outlet.Push(lsl.Sample{Time: at, Values: values})
	})
	return func() { stopPace(); outlet.Close() }
}

func TestAnInsoleAndAnAmplifierAreRecordedOnOneClock(t *testing.T) {
	t.Parallel()
	network := lsltest.Network(t)
	insole := lsltest.Outlet(t, network, insoleInfo)
	amplifier := lsltest.Outlet(t, network, lsl.Info{Name: "amplifier", Type: "EEG", Format: lsl.Int32, RateHz: 1000, Channels: make([]lsl.Channel, 64)})
	pace(t, func(n int, at time.Duration) {
		_ = insole.Push(lsl.Sample{Time: at, Values: []float64{float64(n), math.Pi}})
		for i := range 10 {
			values := make([]float64, 64)
			values[63] = float64(10*n + i)
			_ = amplifier.Push(lsl.Sample{Time: at + time.Duration(i)*time.Millisecond, Values: values})
		}
	})
	s := serve(t, acquisition.Config{Sensors: []string{"lsl:insole"}, Signals: []string{"eeg=lsl:type=EEG"}, LSLPorts: ports(network)})
	next := s.start("a", live("lsl eeg", right))
	for range 50 {
		if got := next(); got.GetOrigin() != pb.Origin_ORIGIN_LIVE || got.GetFrame().GetSide() != right || math.Round(got.GetFrame().GetGyroDps()) != 180 {
			t.Fatalf("got %v", got)
		}
	}
	r := s.stop("a")
	counter := r.signals[0].Channels[63]
	for i := range counter.Len() {
		if counter.At(i) != counter.At(0)+float64(i) {
			t.Fatalf("sample %d is %g after %g", i, counter.At(i), counter.At(0))
		}
	}
	apart := (float64(r.frames[0].GetTimeNs())/1e9 - r.frames[0].GetHeel()/100) - (counter.Time(0) - counter.At(0)/1000)
	if math.Abs(apart) > slack.Seconds() || math.Abs(counter.RateHz-1000) > 2 {
		t.Errorf("the clocks are %g s apart, and the rate is %g Hz", apart, counter.RateHz)
	}
}

func TestEachSessionGetsTheSampleStraightAfterItsStartAndNoOther(t *testing.T) {
	t.Parallel()
	network := lsltest.Network(t)
	cues := lsltest.Outlet(t, network, cueInfo)
	s := serve(t, acquisition.Config{Signals: []string{"lsl:cues"}, LSLPorts: ports(network)})
	for n := range 12 {
		// At first each session opens the inlet anew; then it stays open between them.
		if n == 3 {
			s.watchUntil("lsl", (*pb.WatchSensorResponse).GetReady)
		}
		session := fmt.Sprint("s", n)
		s.start(session, live("lsl"))
		_ = cues.Push(lsl.Sample{Time: clock.Now(), Texts: []string{session + "\xff"}})
		eventually(t, "the marker comes", func() bool { return s.state(session).GetSamplesRecorded() > 0 })
		if got := s.stop(session).signals[0].Events; len(got) != 1 || got[0].Label != session+"ÿ" {
			t.Fatalf("session %d has %v", n, got)
		}
	}
}

func TestOldSamplesAreRecordedButNeverFresh(t *testing.T) {
	t.Parallel()
	network, age := lsltest.Network(t), new(atomic.Int64)
	stream(t, network, insoleInfo, age)
	s := serve(t, acquisition.Config{Sensors: []string{"lsl:insole"}, LSLPorts: ports(network)})
	next := s.start("a", live("lsl", left))
	next()
	age.Store(int64(3 * time.Second))
	got := next()
	for got.GetFrame().GetTimeNs() > -int64(slack) {
		got = next()
	}
	if late := clock.Now() - time.Duration(got.GetArrivedNs()); late < 3*time.Second-slack {
		t.Errorf("a sample that is 3 s old seems %v old", late)
	}
	s.stop("a")
	s.watchUntil("lsl", hasProblem("too far to stimulate by"))
}

func TestALostStreamIsResumedOnlyAsItWas(t *testing.T) {
	t.Parallel()
	network := lsltest.Network(t)
	stop := stream(t, network, insoleInfo, nil)
	s := serve(t, acquisition.Config{Sensors: []string{"lsl:insole"}, LSLPorts: ports(network)})
	s.start("a", live("lsl", left))()
	stop()
	s.awaitNotice("it was lost")
	before := s.state("a").GetFramesSent()

	stop = stream(t, network, insoleInfo, nil)
	s.awaitNotice("it is back")
	eventually(t, "frames flow again", func() bool { return s.state("a").GetFramesSent() > before })
	stop()

	swapped := insoleInfo
	swapped.Channels = []lsl.Channel{insoleInfo.Channels[1], insoleInfo.Channels[0]}
	stream(t, network, swapped, nil)
	eventually(t, "the source fails", func() bool { return s.state("a").GetEnded() })
	r := s.stop("a")
	gap := time.Duration(r.frames[before].GetTimeNs() - r.frames[before-1].GetTimeNs())
	if !strings.Contains(r.last.GetFailure(), "other channels") || gap < 10*period {
		t.Errorf("the gap is %v, and the end %v", gap, r.last)
	}
}

func TestAStreamThatCannotServeSaysWhy(t *testing.T) {
	t.Parallel()
	network := lsltest.Network(t)
	stream(t, network, insoleInfo, nil)
	lsltest.Outlet(t, network, cueInfo)
	s := serve(t, acquisition.Config{
		Sensors: []string{"mapped=lsl:insole", "unsided=lsl:source_id=7", "text=lsl:cues", "absent=lsl:other"}, LSLPorts: ports(network),
		Maps: []string{"mapped=" + mapFile(t, "left:\n  heel: p1")},
	})
	wantError(t, s.tryStart("a", live("mapped")), codes.FailedPrecondition, `map.yaml:2: no channel "p1" among heel, gyro`)
	s.watchUntil("mapped", func(state *pb.WatchSensorResponse) bool {
		return state.GetMisconfigured() && len(state.GetValues()) == 2
	})
	wantError(t, s.tryStart("a", live("unsided", left, right)), codes.FailedPrecondition, "does not say which foot")
	s.watchUntil("text", hasProblem("give it as a --signal"))
	s.watchUntil("absent", hasProblem(`"other" is not among "cues", "insole"`))
}

func TestEventsAndPulsesAreOfferedAsMarkers(t *testing.T) {
	t.Parallel()
	network := lsltest.Network(t)
	s := serve(t, acquisition.Config{Sensors: []string{"room=simulated"}, LSLMarkers: true, LSLPorts: ports(network)})
	inlets := map[string]*lsl.Inlet{}
	for _, what := range []string{"gait", "stimulation"} {
		inlets[what] = must(lsl.Open(t.Context(), must(network.Find(t.Context(), "ambula-"+what+"-room"))))
		defer inlets[what].Close()
	}
	frame := s.start("a", live("room"))()
	at := frame.GetFrame().GetTimeNs()
	publish := func(subject string, m proto.Message) { must(0, s.host.Live.Publish(subject, must(proto.Marshal(m)))) }
	publish(bus.Session("other").Events(), &pb.GaitEvent{Phase: pb.Phase_PHASE_IDLE})
	publish(bus.Session("a").Events(), &pb.GaitEvent{TimeNs: at, Side: left, Phase: pb.Phase_PHASE_PUSH_OFF})
	publish(bus.Session("a").Pulses(), &pb.PulsePeriod{Pulses: []*pb.Pulse{{TimeNs: at, Side: left, Muscle: "gastrocnemius", CurrentMa: 12.5}}})
	for what, want := range map[string]string{"gait": "left push_off", "stimulation": "left gastrocnemius 12.5 mA"} {
		got := must(inlets[what].Read())
		if off := got.Time - time.Duration(frame.GetArrivedNs()); got.Texts[0] != want || off.Abs() > slack {
			t.Errorf("got %q, %v off", got.Texts, off)
		}
	}
}
