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
	// A smaller step back is jitter.
	times, values, leastFallS := c.TimesS, c.Values(), max(c.GapS(), 0.1)
	for from, end := 0, 1; end <= len(times); end++ {
		if end < len(times) && times[end-1]-times[end] <= leastFallS {
			continue
		}
		if len(runs) == most || end-from < 2 {
			return nil, fmt.Errorf("time runs backwards in channel %s too often for trials that follow each other, of which there may be %d; sort the rows by time, or split the file", c, most)
		}
		runs = append(runs, &signal.Channel{Name: c.Name, Unit: c.Unit, Timing: signal.TimingOf(times[from:end]), Samples: signal.SamplesOf(values[from:end])})
		from = end
	}
	return runs, nil
}
