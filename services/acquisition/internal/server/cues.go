package server

import (
	"time"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/gait"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/source"
)

// cue tells simulated people of the session's pulses and markers, and returns what ends that.
func (f *feed) cue(src source.Source) (stops []func()) {
	for _, one := range src.Sensors {
		if !one.IsCued() {
			continue
		}
		hear := func(msg *nats.Msg) {
			var (
				period pb.PulsePeriod
				marker pb.Marker
			)
			switch isPulse := msg.Subject == f.session.Pulses(); {
			case isPulse && proto.Unmarshal(msg.Data, &period) == nil:
				// By the gateway's own clock, so that the artefact owes nothing to the marker's time.
				one.Cue(sensor.Cue{At: time.Duration(period.GetClockNs())})
			case !isPulse && proto.Unmarshal(msg.Data, &marker) == nil:
				one.Cue(sensor.Cue{At: src.Zero + time.Duration(marker.GetTimeNs()), Marker: marker.GetText()})
			}
		}
		for _, subject := range []string{f.session.Pulses(), f.session.Markers()} {
			if sub, err := f.server.host.Live.Subscribe(subject, hear); err != nil {
				f.Notice(gait.Notice{Text: "the simulated person will not respond: " + err.Error()})
			} else {
				stops = append(stops, func() { _ = sub.Unsubscribe() }) // fails only on a closed connection
			}
		}
	}
	return stops
}
