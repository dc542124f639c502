package prescription

import (
	"errors"
	"io"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// Write spells every setting out, so that the file means the same if a default changes.
func Write(w io.Writer, p stim.Prescription) error {
	d := document{Version: FormatVersion, FrequencyHz: &p.FrequencyHz, Pattern: &pattern{}, Detection: writeDetection(p.Detection)}
	for _, c := range p.Channels {
		d.Channels = append(d.Channels, channel{
			Number: float64(c.Number), Muscle: c.Muscle, Side: c.Side.String(), Disabled: c.Disabled,
			MotorThreshold: c.MotorThreshold, Current: c.Current, PainThreshold: &c.PainThreshold,
			WidthUS:  new(float64(c.Width) / float64(time.Microsecond)),
			RampUpMS: new(millis(c.RampUp)), RampDownMS: new(millis(c.RampDown)), LongestOnMS: new(millis(c.LongestOn)),
			ElectrodeCM2: &c.ElectrodeCM2,
		})
	}
	for _, b := range p.Pattern {
		d.Pattern.bursts = append(d.Pattern.bursts, burst{Muscle: b.Muscle, Level: &b.Level, From: writeMoment(b.From), Until: writeMoment(b.Until)})
	}
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	return errors.Join(encoder.Encode(d), encoder.Close())
}

func millis(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

func writeMoment(s stim.Moment) moment {
	m := moment{At: s.Event.String(), Share: s.Share}
	if s.Lead > 0 {
		m = moment{Before: s.Event.String(), MS: new(millis(s.Lead))}
	}
	if s.Otherwise != gait.Idle {
		m.Otherwise = s.Otherwise.String()
	}
	return m
}

func writeDetection(s gait.Detection) detection {
	d := detection{Method: string(s.Method), LongestDropoutMS: millis(s.LongestDropout)}
	for _, l := range s.Legs {
		t := l.Thresholds
		d.Legs = append(d.Legs, leg{
			Side: l.Side.String(), Heel: t.Heel, Metatarsal: t.Metatarsal, HeelUnloaded: t.HeelUnloaded, MetatarsalUnloaded: t.MetatarsalUnloaded,
			StillDPS: t.StillDPS, SwingDPS: t.SwingDPS, PhaseTimeoutMS: millis(t.PhaseTimeout),
			Learned: writeLearned(l.Learned),
		})
	}
	return d
}
