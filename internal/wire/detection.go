package wire

import (
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const methodPrefix = "METHOD_"

func detection(d gait.Detection) *pb.Detection {
	m := &pb.Detection{
		Method:           pb.Method(pb.Method_value[methodPrefix+strings.ToUpper(string(d.Method))]),
		LongestDropoutMs: in(d.LongestDropout, time.Millisecond),
	}
	for _, leg := range d.Legs {
		t := leg.Thresholds
		m.Legs = append(m.Legs, &pb.LegDetection{
			Side: Side(leg.Side),
			Heel: t.Heel, Metatarsal: t.Metatarsal, HeelUnloaded: t.HeelUnloaded, MetatarsalUnloaded: t.MetatarsalUnloaded,
			StillDps: t.StillDPS, SwingDps: t.SwingDPS, PhaseTimeoutMs: in(t.PhaseTimeout, time.Millisecond),
		})
	}
	return m
}

func toDetection(m *pb.Detection) gait.Detection {
	d := gait.Detection{LongestDropout: Duration(m.GetLongestDropoutMs(), time.Millisecond)}
	if m.GetMethod() != pb.Method_METHOD_UNSPECIFIED {
		d.Method = gait.Method(strings.ToLower(strings.TrimPrefix(m.GetMethod().String(), methodPrefix)))
	}
	for _, leg := range m.GetLegs() {
		d.Legs = append(d.Legs, gait.Leg{
			Side: ToSide(leg.GetSide()),
			Thresholds: gait.Thresholds{
				Heel: leg.Heel, Metatarsal: leg.Metatarsal, HeelUnloaded: leg.HeelUnloaded, MetatarsalUnloaded: leg.MetatarsalUnloaded,
				StillDPS: leg.GetStillDps(), SwingDPS: leg.GetSwingDps(), PhaseTimeout: Duration(leg.GetPhaseTimeoutMs(), time.Millisecond),
			},
		})
	}
	return d
}
