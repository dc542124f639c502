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
			Learned: Profile(leg.Learned),
		})
	}
	return m
}

func toDetection(m *pb.Detection) gait.Detection {
	d := gait.Detection{LongestDropout: gait.Duration(m.GetLongestDropoutMs(), time.Millisecond)}
	if m.GetMethod() != pb.Method_METHOD_UNSPECIFIED {
		d.Method = gait.Method(strings.ToLower(strings.TrimPrefix(m.GetMethod().String(), methodPrefix)))
	}
	for _, leg := range m.GetLegs() {
		d.Legs = append(d.Legs, gait.Leg{
			Side: ToSide(leg.GetSide()),
			Thresholds: gait.Thresholds{
				Heel: leg.Heel, Metatarsal: leg.Metatarsal, HeelUnloaded: leg.HeelUnloaded, MetatarsalUnloaded: leg.MetatarsalUnloaded,
				StillDPS: leg.GetStillDps(), SwingDPS: leg.GetSwingDps(), PhaseTimeout: gait.Duration(leg.GetPhaseTimeoutMs(), time.Millisecond),
			},
			Learned: ToProfile(leg.GetLearned()),
		})
	}
	return d
}

// Profile builds what was learned of a leg. Nil stays nil.
func Profile(p *gait.Profile) *pb.GaitProfile {
	if p == nil {
		return nil
	}
	span := func(z gait.Zone) *pb.PressureSpan {
		return &pb.PressureSpan{Unloaded: p.Pressures[z].Unloaded, Loaded: p.Pressures[z].Loaded}
	}
	ms := func(phase gait.Phase) float64 { return in(p.Durations[phase], time.Millisecond) }
	return &pb.GaitProfile{
		SwingDps: p.SwingDPS, SwingDegrees: p.SwingDegrees, PushDps: p.PushDPS, PushDegrees: p.PushDegrees, StanceDps: p.StanceDPS, GyroReversed: p.IsGyroReversed,
		Heel: span(gait.HeelZone), Metatarsal: span(gait.MetatarsalZone), Toe: span(gait.ToeZone), HeelInput: uint32(p.HeelInput),
		HeelContactMs: ms(gait.HeelContact), MidStanceMs: ms(gait.MidStance), PushOffMs: ms(gait.PushOff),
		InitialSwingMs: ms(gait.InitialSwing), TerminalSwingMs: ms(gait.TerminalSwing),
	}
}

// ToProfile reads what was learned of a leg, which the caller must validate. Nil stays nil.
func ToProfile(m *pb.GaitProfile) *gait.Profile {
	if m == nil {
		return nil
	}
	span := func(s *pb.PressureSpan) gait.Span { return gait.Span{Unloaded: s.GetUnloaded(), Loaded: s.GetLoaded()} }
	return &gait.Profile{
		SwingDPS: m.GetSwingDps(), SwingDegrees: m.GetSwingDegrees(), PushDPS: m.GetPushDps(), PushDegrees: m.GetPushDegrees(), StanceDPS: m.GetStanceDps(),
		IsGyroReversed: m.GetGyroReversed(),
		Pressures:      [...]gait.Span{span(m.GetHeel()), span(m.GetMetatarsal()), span(m.GetToe())},
		HeelInput:      gait.Zone(min(m.GetHeelInput(), uint32(gait.ZoneCount))),
		Durations: [gait.PhaseCount]time.Duration{
			gait.HeelContact:   gait.Duration(m.GetHeelContactMs(), time.Millisecond),
			gait.MidStance:     gait.Duration(m.GetMidStanceMs(), time.Millisecond),
			gait.PushOff:       gait.Duration(m.GetPushOffMs(), time.Millisecond),
			gait.InitialSwing:  gait.Duration(m.GetInitialSwingMs(), time.Millisecond),
			gait.TerminalSwing: gait.Duration(m.GetTerminalSwingMs(), time.Millisecond),
		},
	}
}
