package wire

import (
	"math"
	"reflect"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func TestAPrescriptionCrossesUnchanged(t *testing.T) {
	want := stim.Example(gait.Left, gait.Right)
	want.Channels[1].Disabled = true
	want.Detection = gait.Detection{Method: gait.Paper, LongestDropout: 2 * time.Second, Legs: []gait.Leg{
		{Side: gait.Left, Thresholds: gait.Thresholds{Heel: new(0.0), SwingDPS: 60, PhaseTimeout: time.Second}},
	}}
	if got := ToPrescription(Prescription(want)); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestAFrameKeepsZeroApartFromUnmeasured(t *testing.T) {
	sent := gait.EmptyFrame(time.Second, gait.Right)
	sent.Heel, sent.GyroDPS = 0, -120.5
	got, ok := ToFrame(Frame(sent))
	if !ok || got.Time != sent.Time || got.Side != sent.Side || got.Heel != 0 || got.GyroDPS != sent.GyroDPS || !math.IsNaN(got.Toe) || !math.IsNaN(got.Metatarsal) {
		t.Errorf("got %+v", got)
	}
}

func TestEachEventCrossesUnchanged(t *testing.T) {
	for phase := range gait.PhaseCount {
		for side := range gait.SideCount {
			if want := (gait.Event{Time: time.Second, Side: side, Phase: phase}); ToEvent(Event(want)) != want {
				t.Errorf("%+v became %+v", want, ToEvent(Event(want)))
			}
		}
	}
}

func TestAnUnknownOriginIsNeverLive(t *testing.T) {
	for _, origin := range []pb.Origin{pb.Origin_ORIGIN_UNSPECIFIED, 99, -1} {
		if got := ToOrigin(origin); got != gait.UnknownOrigin {
			t.Errorf("%v became %v", origin, got)
		}
	}
}

// Whatever a caller sends is either refused or has every current under its ceiling.
func FuzzToPrescription(f *testing.F) {
	seed, _ := proto.Marshal(Prescription(stim.Example(gait.Left)))
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		var m pb.Prescription
		if proto.Unmarshal(data, &m) != nil {
			return
		}
		if p := ToPrescription(&m); p.Validate() == nil {
			for _, c := range p.Channels {
				if !(c.Current <= c.PainThreshold) || c.Number < 1 || c.Number > stim.MaxChannels {
					t.Fatalf("accepted %+v", c)
				}
			}
		}
	})
}
