package wire

import (
	"cmp"
	"errors"
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

var toCode = map[pb.Code]protocol.Code{pb.Code_CODE_UNSPECIFIED: protocol.Burst, pb.Code_CODE_BURST: protocol.Burst, pb.Code_CODE_SPATIAL: protocol.Spatial}

// ToProtocol reads a protocol, fills in its defaults, and validates it.
func ToProtocol(m *pb.Protocol) (p protocol.Protocol, _ error) {
	switch {
	case m.GetEvoked() != nil:
		p = toEvoked(m.GetEvoked())
	case m.GetFeedback() != nil:
		p = toFeedback(m.GetFeedback())
	case m.GetCoding() != nil:
		p = toCoding(m.GetCoding())
	default:
		return nil, errors.New("the protocol is missing; set one of evoked, feedback and coding")
	}
	return p, p.Validate()
}

func toEvoked(m *pb.EvokedProtocol) protocol.Evoked {
	e := protocol.PaperEvoked()
	return protocol.Evoked{
		Electrodes: toElectrodes(m.GetElectrodes()), Channel: m.GetChannel(),
		Blocks: cmp.Or(int(m.GetBlocks()), e.Blocks), Stimuli: cmp.Or(int(m.GetStimuli()), e.Stimuli), LongestRun: cmp.Or(int(m.GetLongestRun()), e.LongestRun),
		Interval: cmp.Or(gait.Duration(m.GetIntervalMs(), time.Millisecond), e.Interval), Jitter: gait.Duration(m.GetJitterMs(), time.Millisecond),
		Rest: cmp.Or(gait.Duration(m.GetRestS(), time.Second), e.Rest),
	}
}

func toFeedback(m *pb.FeedbackProtocol) protocol.Feedback {
	f := protocol.DefaultFeedback()
	if sites := len(m.GetElectrodes().GetSites()); sites > 1 {
		f.Levels = sites
	}
	return protocol.Feedback{
		Electrodes: toElectrodes(m.GetElectrodes()), Channel: m.GetChannel(), Levels: cmp.Or(int(m.GetLevels()), f.Levels),
		RangePercent: cmp.Or(m.GetRangePercent(), f.RangePercent), VibrationPercent: cmp.Or(m.GetVibrationPercent(), f.VibrationPercent),
		Duration: cmp.Or(gait.Duration(m.GetDurationS(), time.Second), f.Duration),
	}
}

func toCoding(m *pb.CodingProtocol) protocol.Coding {
	c := protocol.PaperCoding(toCode[m.GetCode()])
	return protocol.Coding{
		Code: c.Code, LearningTrials: cmp.Or(int(m.GetLearningTrials()), c.LearningTrials), ValidationTrials: cmp.Or(int(m.GetValidationTrials()), c.ValidationTrials),
		VibrationPercent: cmp.Or(m.GetVibrationPercent(), c.VibrationPercent),
	}
}

func toElectrodes(m *pb.Electrodes) protocol.Electrodes {
	e := protocol.PaperElectrodes()
	e.Width, e.AreaCM2 = cmp.Or(gait.Duration(m.GetPulseWidthUs(), time.Microsecond), e.Width), cmp.Or(m.GetElectrodeCm2(), e.AreaCM2)
	for _, s := range m.GetSites() {
		e.Sites = append(e.Sites, protocol.Site{
			Channel: int(s.GetChannel()), Name: stim.Site(s.GetName()), Current: stim.Milliamps(s.GetCurrentMa()), Least: stim.Milliamps(s.GetLeastMa()),
		})
	}
	return e
}

// Protocol builds a protocol.
func Protocol(p protocol.Protocol, seed uint64) *pb.Protocol {
	m := &pb.Protocol{Seed: seed}
	switch p := p.(type) {
	case protocol.Evoked:
		m.Kind = &pb.Protocol_Evoked{Evoked: &pb.EvokedProtocol{
			Electrodes: electrodes(p.Electrodes), Channel: p.Channel, Blocks: uint32(p.Blocks), Stimuli: uint32(p.Stimuli), LongestRun: uint32(p.LongestRun),
			IntervalMs: in(p.Interval, time.Millisecond), JitterMs: in(p.Jitter, time.Millisecond), RestS: p.Rest.Seconds(),
		}}
	case protocol.Feedback:
		m.Kind = &pb.Protocol_Feedback{Feedback: &pb.FeedbackProtocol{
			Electrodes: electrodes(p.Electrodes), Channel: p.Channel, Levels: uint32(p.Levels),
			RangePercent: p.RangePercent, DurationS: p.Duration.Seconds(), VibrationPercent: p.VibrationPercent,
		}}
	case protocol.Coding:
		coding := &pb.CodingProtocol{
			Code: pb.Code_CODE_BURST, LearningTrials: uint32(p.LearningTrials), ValidationTrials: uint32(p.ValidationTrials), VibrationPercent: p.VibrationPercent,
		}
		if m.Kind = (&pb.Protocol_Coding{Coding: coding}); p.Code == protocol.Spatial {
			coding.Code = pb.Code_CODE_SPATIAL
		}
	}
	return m
}

func electrodes(e protocol.Electrodes) *pb.Electrodes {
	if len(e.Sites) == 0 {
		return nil
	}
	m := &pb.Electrodes{PulseWidthUs: in(e.Width, time.Microsecond), ElectrodeCm2: e.AreaCM2}
	for _, s := range e.Sites {
		m.Sites = append(m.Sites, &pb.Site{Channel: uint32(s.Channel), Name: string(s.Name), CurrentMa: float64(s.Current), LeastMa: float64(s.Least)})
	}
	return m
}
