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
		m.Channels = append(m.Channels, channel(c))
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
		p.Channels = append(p.Channels, toChannel(c))
	}
	return p
}

func channel(c stim.Channel) *pb.Channel {
	m := &pb.Channel{
		Number: uint32(c.Number), Muscle: string(c.Muscle), Site: string(c.Site), Side: Side(c.Side), Disabled: c.Disabled,
		RampUpMs: in(c.RampUp, time.Millisecond), RampDownMs: in(c.RampDown, time.Millisecond), LongestOnMs: in(c.LongestOn, time.Millisecond),
	}
	if c.IsVibromotor {
		m.VibrationPercent = new(float64(c.Current))
		return m
	}
	m.MotorThresholdMa, m.CurrentMa, m.PainThresholdMa = float64(c.MotorThreshold), float64(c.Current), float64(c.PainThreshold)
	m.PulseWidthUs, m.ElectrodeCm2 = in(c.Width, time.Microsecond), c.ElectrodeCM2
	return m
}

func toChannel(m *pb.Channel) stim.Channel {
	c := stim.Channel{
		Number: int(m.GetNumber()), Muscle: stim.Muscle(m.GetMuscle()), Site: stim.Site(m.GetSite()), Side: ToSide(m.GetSide()), Disabled: m.GetDisabled(),
		RampUp: gait.Duration(m.GetRampUpMs(), time.Millisecond), RampDown: gait.Duration(m.GetRampDownMs(), time.Millisecond),
		LongestOn: gait.Duration(m.GetLongestOnMs(), time.Millisecond),
	}
	if m != nil && m.VibrationPercent != nil {
		c.IsVibromotor, c.Current, c.PainThreshold = true, stim.Milliamps(m.GetVibrationPercent()), stim.Milliamps(m.GetVibrationPercent())
		return c
	}
	c.MotorThreshold, c.Current, c.PainThreshold = stim.Milliamps(m.GetMotorThresholdMa()), stim.Milliamps(m.GetCurrentMa()), stim.Milliamps(m.GetPainThresholdMa())
	c.Width, c.ElectrodeCM2 = gait.Duration(m.GetPulseWidthUs(), time.Microsecond), m.GetElectrodeCm2()
	return c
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
func Pulse(p stim.Delivered) *pb.Pulse { return SetPulse(&pb.Pulse{}, p) }

// SetPulse is Pulse in the memory of m.
func SetPulse(m *pb.Pulse, p stim.Delivered) *pb.Pulse {
	*m = pb.Pulse{TimeNs: int64(p.Time), Channel: uint32(p.Channel), Muscle: string(p.Muscle), Site: string(p.Site), Side: Side(p.Side)}
	if p.IsVibration() {
		m.VibrationPercent = float64(p.Current)
	} else {
		m.CurrentMa, m.PulseWidthUs = float64(p.Current), in(p.Width, time.Microsecond)
	}
	return m
}

// ToPulse reads a delivered pulse.
func ToPulse(m *pb.Pulse) stim.Delivered {
	return stim.Delivered{
		Pulse: stim.Pulse{Channel: int(m.GetChannel()), Current: stim.Milliamps(m.GetCurrentMa() + m.GetVibrationPercent()), Width: gait.Duration(m.GetPulseWidthUs(), time.Microsecond)},
		Time:  time.Duration(m.GetTimeNs()), Muscle: stim.Muscle(m.GetMuscle()), Site: stim.Site(m.GetSite()), Side: ToSide(m.GetSide()),
	}
}

// Limits builds a device's limits.
func Limits(l stim.Limits) *pb.DeviceLimits {
	if l.HasVibromotors {
		return &pb.DeviceLimits{Channels: uint32(l.Channels), MaxFrequencyHz: l.MaxFrequencyHz, Vibromotors: true}
	}
	return &pb.DeviceLimits{
		Channels: uint32(l.Channels), MaxCurrentMa: float64(l.MaxCurrent), CurrentStepMa: float64(l.CurrentStep),
		MinPulseWidthUs: in(l.MinWidth, time.Microsecond), MaxPulseWidthUs: in(l.MaxWidth, time.Microsecond),
		PulseWidthStepUs: in(l.WidthStep, time.Microsecond), MaxFrequencyHz: l.MaxFrequencyHz,
	}
}
