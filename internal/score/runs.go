package score

import (
	"fmt"

	"github.com/ambula-rehab/ambula/internal/signal"
)

// Runs cuts a channel wherever its clock starts again, as when trials follow
// each other in one table. It refuses more than so many.
func Runs(c *signal.Channel, most int) ([]*signal.Channel, error) {
	if c.Restart() == 0 {
		return []*signal.Channel{c}, nil
	}
	var runs []*signal.Channel
	for times, values := c.TimesS, c.Values(); len(times) > 0; {
		end := signal.Timing{RateHz: c.RateHz, StartS: times[0], TimesS: times}.Restart()
		if end == 0 {
			end = len(times)
		}
		if len(runs) == most || end < 2 {
			return nil, fmt.Errorf("time runs backwards in channel %s too often for trials that follow each other, of which there may be %d; sort the rows by time, or split the file", c, most)
		}
		runs = append(runs, &signal.Channel{Name: c.Name, Unit: c.Unit, Timing: signal.TimingOf(times[:end]), Samples: signal.SamplesOf(values[:end])})
		times, values = times[end:], values[end:]
	}
	return runs, nil
}
