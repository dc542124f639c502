package emgfeedback

import (
	"io"
	"math"
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	"github.com/ambula-rehab/ambula/internal/stim/protocol/simulated"
)

// rehearsal is the log of a run with a simulated person.
type rehearsal struct {
	signal.Recording
	person simulated.Person
}

func (*rehearsal) Trial(protocol.Trial) {}

func (r *rehearsal) Mark(at time.Duration, text string) {
	r.person.Marker(at, text)
	r.Events = append(r.Events, signal.Event{TimeS: at.Seconds(), Label: text})
}

// example is the live protocol itself, for 20 s.
func example(e *analysis.Example) {
	r, settings := &rehearsal{person: simulated.NewEMG(learn.Random(1, 0))}, protocol.DefaultFeedback()
	settings.Duration = 20 * time.Second
	run, sample := settings.Start(nil, r), []float64{0}
	var values []float64
	for run.State().Stage != protocol.Done {
		at := gait.Seconds(float64(len(values)) / r.person.RateHz())
		r.person.Sample(at, sample)
		values = append(values, math.Round(sample[0]*10)/10)
		run.Hear(at, sample[0])
		run.Step(at, false)
	}
	r.Channels = []*signal.Channel{signal.NewChannel("EMG", signal.Microvolts, r.person.RateHz(), values)}
	e.File("recording", "simulated-feedback.csv", func(w io.Writer) error { return tablesignal.WriteMarked(w, &r.Recording) })
}
