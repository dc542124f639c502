package tracking

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Limits of the input.
const (
	maxSamples = 20_000_000
	maxTrials  = 1000
	maxTotalS  = 3 * 3600
	minRateHz  = 10
	// shortestS is the least that is scored of a trial.
	shortestS = 5
)

const (
	// modelHz is ten times as fast as anyone tracks. Faster signals are brought down to it.
	modelHz        = 30
	longestBridgeS = 0.2
)

// The signals of a task.
const (
	target = iota
	output
	control
	disturbance
	trialNumber
	condition
	roleCount
)

var roles = [...][]string{
	target:      {"target", "reference", "ref", "setpoint", "set_point", "forcing", "r"},
	output:      {"output", "response", "cursor", "y"},
	control:     {"control", "joystick", "stick", "input_u", "u", "c"},
	disturbance: {"disturbance", "perturbation", "d"},
	trialNumber: {"trial"},
}

// task is the trials of one file.
type task struct {
	trials []*trial
	rateHz float64
	// skip is how many samples at each trial's start are not scored.
	skip       int
	unit       string
	hasControl bool
	plant      plant
	// plantMiss is the share of the output's movement that the plant does not explain, or NaN.
	plantMiss float64
}

// trial is a stretch with no gap. A signal that the file lacks is zero.
type trial struct {
	startS                               float64
	target, output, control, disturbance []float64
	// drift is what the disturbance alone would make of the output.
	drift []float64
}

// find knows a channel by a whole name, or else by a word of it, as in target_px.
func find(r *signal.Recording, names []string) (*signal.Channel, error) {
	c, err := r.Find(names[0], names[1:]...)
	if !errors.Is(err, signal.ErrNoChannel) {
		return c, err
	}
	found := slices.DeleteFunc(slices.Clone(r.Channels), func(c *signal.Channel) bool {
		return !slices.ContainsFunc(strings.Split(c.Key(), "_"), func(word string) bool { return len(word) > 1 && slices.Contains(names, word) })
	})
	switch len(found) {
	case 0:
		return nil, err
	case 1:
		return found[0], nil
	}
	return nil, fmt.Errorf("channels %s could each be the %s; choose one with --column %[2]s=NAME", signal.List(found), names[0])
}

// channels returns a channel or nil for each role, and the number that --only asks for.
func (o *options) channels(r *signal.Recording) (found [roleCount]*signal.Channel, wanted float64, err error) {
	for _, role := range []int{disturbance, control, output, target} {
		found[role], err = find(r, roles[role])
		isNeeded := role == output || role == target && found[disturbance] == nil
		if err != nil && (isNeeded || !errors.Is(err, signal.ErrNoChannel)) {
			return found, 0, err
		}
	}
	found[trialNumber], _ = r.Find(roles[trialNumber][0]) // a restart of time parts trials too
	if from, to := found[target], found[output]; from != nil && from.Unit != "" && to.Unit != "" && from.Unit != to.Unit {
		if found[target], err = from.In(to.Unit, roles[target][0]); err != nil {
			return found, 0, err
		}
	}
	if o.only == "" {
		return found, 0, nil
	}
	name, number, _ := strings.Cut(o.only, "=")
	wanted, ok := table.ParseNumber(number)
	if !ok || math.IsNaN(wanted) {
		return found, 0, fmt.Errorf("--only %s: write it as NAME=NUMBER", signal.Shorten(o.only))
	}
	found[condition], err = r.Channel(name)
	return found, wanted, err
}

func (o *options) read(r *signal.Recording, warn warner) (*task, error) {
	channels, wanted, err := o.channels(r)
	if err != nil {
		return nil, err
	}
	runs, err := alignedRuns(channels)
	if err != nil {
		return nil, err
	}
	t := &task{unit: string(channels[output].Unit), hasControl: channels[control] != nil, plantMiss: math.NaN()}
	rateHz := runs[0][output].RateHz
	stride := max(1, int(rateHz/modelHz+0.01))
	t.rateHz = rateHz / float64(stride)
	t.skip = int(math.Round(o.skipS * t.rateHz))
	samples, short := 0, 0
	for _, run := range runs {
		if own := run[output].RateHz; own < minRateHz-0.1 || math.Abs(own/rateHz-1) > 0.02 {
			return nil, fmt.Errorf("a trial has %.4g samples a second, and all need one rate of %d or more; check the unit of time, as in --column time=NAME:ms", own, minRateHz)
		}
		for _, span := range spans(&run, wanted) {
			if count := (span[1] - span[0]) / stride; count < t.skip+int(shortestS*t.rateHz) {
				short++
			} else {
				t.trials, samples = append(t.trials, newTrial(run, span[0], count, stride)), samples+count
			}
		}
	}
	switch {
	case len(t.trials) == 0:
		return nil, fmt.Errorf("no trial has %d s without a gap after the %g s of --skip; record for longer, and check any --only", shortestS, o.skipS)
	case len(t.trials) > maxTrials || float64(samples) > maxTotalS*t.rateHz:
		return nil, fmt.Errorf("there are more than %d trials or %d hours; split the recording", maxTrials, maxTotalS/3600)
	case !t.moves(func(tr *trial) []float64 { return tr.target }) && !t.moves(func(tr *trial) []float64 { return tr.disturbance }):
		return nil, errors.New("neither a target nor a disturbance moves, so there is nothing to track; name them with --column target=NAME or --column disturbance=NAME")
	case !t.moves(func(tr *trial) []float64 { return tr.output }):
		return nil, fmt.Errorf("channel %s never moves; name the output with --column output=NAME", channels[output])
	case short > 0:
		warn("stretches with under %d s to score were left out: %d", shortestS, short)
	}
	return t, nil
}

func (t *task) moves(of func(*trial) []float64) bool {
	return slices.ContainsFunc(t.trials, func(tr *trial) bool { return floats.Max(of(tr)[t.skip:]) > floats.Min(of(tr)[t.skip:]) })
}

// alignedRuns puts the channels on one grid for each time that the file's clock starts.
func alignedRuns(channels [roleCount]*signal.Channel) ([][roleCount]signal.Series, error) {
	var (
		present []int
		byRun   [][]*signal.Channel
	)
	for role, c := range channels {
		if c == nil {
			continue
		}
		if c.Len() > maxSamples {
			return nil, fmt.Errorf("channel %s has more than %d samples; split the recording", c, maxSamples)
		}
		parts, err := score.Runs(c, maxTrials)
		if err != nil {
			return nil, err
		}
		if byRun == nil {
			byRun = make([][]*signal.Channel, len(parts))
		} else if len(parts) != len(byRun) {
			return nil, fmt.Errorf("channel %s holds other trials than the rest; save each trial in a file of its own", c)
		}
		for i, part := range parts {
			byRun[i] = append(byRun[i], part)
		}
		present = append(present, role)
	}
	runs := make([][roleCount]signal.Series, len(byRun))
	for i, parts := range byRun {
		all, err := signal.Align(parts...)
		if err != nil {
			return nil, err
		}
		for j, s := range all {
			s.Values = dsp.Bridge(s.Values, int(longestBridgeS*s.RateHz))
			runs[i][present[j]] = s
		}
	}
	return runs, nil
}

// spans cuts a run at gaps, where the trial's number changes, and around rows that are not wanted.
func spans(run *[roleCount]signal.Series, wanted float64) (all [][2]int) {
	usable := make([]float64, len(run[output].Values))
	for i := range usable {
		for role := range disturbance + 1 {
			if run[role].Values != nil {
				usable[i] += run[role].Values[i]
			}
		}
		if values := run[condition].Values; values != nil && values[i] != wanted {
			usable[i] = math.NaN()
		}
	}
	numbers := run[trialNumber].Values
	for from, to := range dsp.Stretches(usable) {
		for end := from + 1; end <= to; end++ {
			if end == to || numbers != nil && math.Abs(numbers[end]-numbers[from]) >= 1 {
				all, from = append(all, [2]int{from, end}), end
			}
		}
	}
	return all
}

// newTrial averages each stride of samples, and moves the origin to the target's mean.
func newTrial(run [roleCount]signal.Series, from, count, stride int) *trial {
	of := func(role int) []float64 {
		values := make([]float64, count)
		for i := 0; i < count && run[role].Values != nil; i++ {
			values[i] = floats.Sum(run[role].Values[from+i*stride:][:stride]) / float64(stride)
		}
		return values
	}
	tr := &trial{startS: run[output].Time(from), target: of(target), output: of(output), control: of(control), disturbance: of(disturbance)}
	origin := stats.Mean(tr.target)
	floats.AddConst(-origin, tr.target)
	floats.AddConst(-origin, tr.output)
	return tr
}

// roleNames lists the roles for --column.
func roleNames() (names []string) {
	for _, usual := range roles {
		names = append(names, usual[0])
	}
	return names
}
