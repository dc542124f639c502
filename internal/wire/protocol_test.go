package wire

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func TestStagesHaveTheAPIsNumbers(t *testing.T) {
	for stage := protocol.Rest; stage <= protocol.Done; stage++ {
		if name := pb.Stage(stage).String(); name != "STAGE_"+strings.ToUpper(stage.String()) {
			t.Errorf("%v is sent as %s", stage, name)
		}
	}
}

func TestAVibromotorsDriveIsNeverSentAsACurrent(t *testing.T) {
	p := protocol.PaperCoding(protocol.Spatial).Prescription()
	channel := Prescription(p).GetChannels()[0]
	if channel.GetVibrationPercent() != 35 || channel.GetCurrentMa()+channel.GetPainThresholdMa() != 0 || !reflect.DeepEqual(ToPrescription(Prescription(p)).Channels, p.Channels) {
		t.Errorf("%v", channel)
	}
	driven := stim.Delivered{Pulse: stim.Pulse{Channel: 1, Current: 35}, Time: time.Second, Site: "motor-1"}
	if m := Pulse(driven); m.GetCurrentMa() != 0 || ToPulse(m) != driven {
		t.Errorf("%v", m)
	}
}

// A protocol that is taken comes back the same, and the gateway would take its prescription.
func FuzzToProtocol(f *testing.F) {
	evoked, feedback := protocol.PaperEvoked(), protocol.DefaultFeedback()
	evoked.Sites = []protocol.Site{{Channel: 1, Name: "dorsal", Current: 11}}
	for _, p := range []protocol.Protocol{evoked, feedback, protocol.PaperCoding(protocol.Spatial)} {
		data, _ := proto.Marshal(Protocol(p, 1))
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var m pb.Protocol
		if proto.Unmarshal(data, &m) != nil {
			return
		}
		p, err := ToProtocol(&m)
		if err != nil {
			return
		}
		again, err := ToProtocol(Protocol(p, 1))
		if err != nil || !proto.Equal(Protocol(again, 1), Protocol(p, 1)) || p.Prescription().Validate() != nil {
			t.Fatalf("%+v came back as %+v: %v", p, again, err)
		}
	})
}
