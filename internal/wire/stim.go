package wire

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Prescription builds a prescription.
func Prescription(p stim.Prescription) *pb.Prescription {
	m := &pb.Prescription{FrequencyHz: p.FrequencyHz, Detection: detection(p.Detection)}
	for _, c := range p.Channels {
		m.Channels = append(m.Channels, &pb.Channel{
			Number: uint32(c.Number), Muscle: string(c.Muscle), Side: Side(c.Side), Disabled: c.Disabled,
			MotorThresholdMa: float64(c.MotorThreshold), CurrentMa: float64(c.Current), PainThresholdMa: float64(c.PainThreshold),
			PulseWidthUs: in(c.Width, time.Microsecond),
			RampUpMs:     in(c.RampUp, time.Millisecond), RampDownMs: in(c.RampDown, time.Millisecond),
			LongestOnMs: in(c.LongestOn, time.Millisecond), ElectrodeCm2: c.ElectrodeCM2,
		})
	}
	for _, b := range p.Pattern {
		m.Pattern = append(m.Pattern, &pb.Burst{Muscle: string(b.Muscle), Level: b.Level, From: moment(b.From), Until: moment(b.Until)})
	}
	return m
}

// ToPrescription reads a prescription, which the caller must validate.
func ToPrescription(m *pb.Prescription) stim.Prescription {
	p := stim.Prescription{FrequencyHz: m.GetFrequencyHz(), Pattern: ToPattern(m.GetPattern()), Detection: toDetection(m.GetDetection())}
	for _, c := range m.GetChannels() {
		p.Channels = append(p.Channels, stim.Channel{
			Number: int(c.GetNumber()), Muscle: stim.Muscle(c.GetMuscle()), Side: ToSide(c.GetSide()), Disabled: c.GetDisabled(),
			MotorThreshold: stim.Milliamps(c.GetMotorThresholdMa()),
			Current:        stim.Milliamps(c.GetCurrentMa()),
			PainThreshold:  stim.Milliamps(c.GetPainThresholdMa()),
			Width:          gait.Duration(c.GetPulseWidthUs(), time.Microsecond),
			RampUp:         gait.Duration(c.GetRampUpMs(), time.Millisecond),
			RampDown:       gait.Duration(c.GetRampDownMs(), time.Millisecond),
			LongestOn:      gait.Duration(c.GetLongestOnMs(), time.Millisecond),
			ElectrodeCM2:   c.GetElectrodeCm2(),
		})
	}
	return p
}

// ToPattern reads a pattern, which the caller must validate.
func ToPattern(bursts []*pb.Burst) stim.Pattern {
	var p stim.Pattern
	for _, b := range bursts {
		p = append(p, stim.Burst{Muscle: stim.Muscle(b.GetMuscle()), Level: b.GetLevel(), From: toMoment(b.GetFrom()), Until: toMoment(b.GetUntil())})
	}
	return p
}

func moment(m stim.Moment) *pb.Moment {
	message := &pb.Moment{Event: Phase(m.Event), Share: m.Share, LeadMs: in(m.Lead, time.Millisecond)}
	if m.Otherwise != gait.Idle {
		message.Otherwise = Phase(m.Otherwise)
	}
	return message
}

func toMoment(m *pb.Moment) stim.Moment {
	return stim.Moment{Event: ToPhase(m.GetEvent()), Share: m.GetShare(), Lead: gait.Duration(m.GetLeadMs(), time.Millisecond), Otherwise: ToPhase(m.GetOtherwise())}
}

// Pulse builds a delivered pulse.
func Pulse(p stim.Delivered) *pb.Pulse {
	return &pb.Pulse{
		TimeNs: int64(p.Time), Channel: uint32(p.Channel), Muscle: string(p.Muscle), Side: Side(p.Side),
		CurrentMa: float64(p.Current), PulseWidthUs: in(p.Width, time.Microsecond),
	}
}

// ToPulse reads a delivered pulse.
func ToPulse(m *pb.Pulse) stim.Delivered {
	return stim.Delivered{
		Pulse: stim.Pulse{Channel: int(m.GetChannel()), Current: stim.Milliamps(m.GetCurrentMa()), Width: gait.Duration(m.GetPulseWidthUs(), time.Microsecond)},
		Time:  time.Duration(m.GetTimeNs()), Muscle: stim.Muscle(m.GetMuscle()), Side: ToSide(m.GetSide()),
	}
}

// Limits builds a device's limits.
func Limits(l stim.Limits) *pb.DeviceLimits {
	return &pb.DeviceLimits{
		Channels: uint32(l.Channels), MaxCurrentMa: float64(l.MaxCurrent), CurrentStepMa: float64(l.CurrentStep),
		MinPulseWidthUs: in(l.MinWidth, time.Microsecond), MaxPulseWidthUs: in(l.MaxWidth, time.Microsecond),
		PulseWidthStepUs: in(l.WidthStep, time.Microsecond), MaxFrequencyHz: l.MaxFrequencyHz,
	}
}
