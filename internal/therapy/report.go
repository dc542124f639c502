package therapy

import (
	"cmp"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/report/walkreport"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/internal/wire"
)

// Report returns what the walk's report shows, but for the stimulator's name and kind.
func (r *Recording) Report(p stim.Prescription) walkreport.Walk {
	w := walkreport.Walk{
		Source: r.Source.GetName(), Origin: wire.ToOrigin(r.Source.GetOrigin()), Method: string(cmp.Or(p.Detection.Method, gait.DefaultMethod)),
		Sides: p.Sides(), Frames: r.Frames, Events: r.Events, Pulses: r.Pulses, Latencies: r.Latencies,
		FrequencyHz: p.FrequencyHz, FramesSent: len(r.Frames), Notices: r.Warnings(),
	}
	for _, c := range p.Channels {
		if !c.Disabled {
			w.Channels = append(w.Channels, walkreport.Channel{Number: c.Number, Muscle: c.Muscle, Side: c.Side, Current: c.Current, Width: c.Width})
		}
	}
	return w
}
