package emgmap

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score/emg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// maxSamples bounds one side's electrodes in all: 15 minutes of 64 at 2 kHz.
const maxSamples = 125_000_000

// side is one array, from its file to its maps.
type side struct {
	path, name string
	isOpposite bool
	grid       grid
	// electrodes are those in use; missing are the places of the rest.
	electrodes []electrode
	missing    []point
	// unit is µV, or empty if it is not known.
	unit     signal.Unit
	events   []signal.Event
	event    string
	warnings []string

	mainsHz    float64
	components []component
	// overall is the median of the envelopes, and peak the value of a full intensity.
	overall signal.Series
	peak    float64
	moments []moment
	// when says in words what the moments are.
	when   string
	groups []group
}

type electrode struct {
	*signal.Channel
	point
	samples []float64
}

func (s *side) warnf(format string, args ...any) {
	s.warnings = append(s.warnings, s.path+": "+fmt.Sprintf(format, args...))
}

// readSides opens every file before any is worked on, so that a refusal is quick.
func (o *options) readSides(job *analysis.Job, result *analysis.Result) ([]*side, error) {
	own := &side{path: job.File("recording").Path, name: "This side", event: o.event}
	if o.shape != "" {
		var err error
		if len(job.Files("grid")) > 0 {
			return nil, fmt.Errorf("%s: give either --grid or --shape", job.File("grid").Path)
		} else if own.grid, err = parseShape(o.shape); err != nil {
			return nil, err
		}
	}
	if err := own.readTables(job, "grid", "events"); err != nil {
		return nil, err
	}
	sides := []*side{own}
	for _, f := range job.Files("opposite") {
		other := &side{path: f.Path, name: "Opposite side", isOpposite: true, event: o.oppositeEvent, grid: own.grid}
		if err := other.readTables(job, "opposite-grid", "opposite-events"); err != nil {
			return nil, err
		}
		if other.events == nil && other.event != "" {
			other.events = own.events // one table holds both feet
		}
		sides = append(sides, other)
	}
	if len(sides) == 1 && (len(job.Files("opposite-grid"))+len(job.Files("opposite-events")) > 0 || o.oppositeEvent != "") {
		return nil, fmt.Errorf("%s: the other side's EMG is missing; give it with --opposite, even if it is in the same file", own.path)
	}
	for _, s := range sides {
		rec, err := o.reading.Signal(s.path, result)
		if err != nil {
			return nil, err
		}
		if err := o.place(s, rec); err != nil {
			return nil, fmt.Errorf("%s: %w", s.path, err)
		}
	}
	return sides, nil
}

func (s *side) readTables(job *analysis.Job, gridInput, eventsInput string) (err error) {
	for _, f := range job.Files(gridInput) {
		if s.grid, err = readGrid(f.Path); err != nil {
			return err
		}
	}
	for _, f := range job.Files(eventsInput) {
		if s.events, err = emg.ReadEvents(f.Path); err != nil {
			return err
		}
		if contacts, _, _ := emg.Contacts(s.events, ""); len(contacts) == 0 && s.event == "" && !slices.ContainsFunc(s.events, func(e signal.Event) bool { return e.DurationS > 0 }) {
			return fmt.Errorf("%s: its events have no durations, and no single name for a heel contact; choose one with --%s", f.Path, eventsInput[:len(eventsInput)-1])
		}
	}
	return nil
}

// place finds the channel of each pad.
func (o *options) place(s *side, rec *signal.Recording) error {
	if o.fromS >= -signal.MaxTimeS || o.toS <= signal.MaxTimeS {
		var err error
		if rec, err = rec.Between(max(o.fromS, -signal.MaxTimeS), min(o.toS, signal.MaxTimeS)); err != nil {
			return err
		}
	}
	numbered := emg.Channels(rec)
	if s.grid.pads == nil || s.grid.source == "--shape" && len(s.grid.pads) != len(numbered) {
		return fmt.Errorf("it has %d channels of EMG; say where each lies with --shape ROWSxCOLUMNS, or with --grid", len(numbered))
	}
	excluded, err := emg.Named(rec, o.excluded)
	if s.isOpposite {
		excluded = nil
	} else if err != nil {
		return fmt.Errorf("--exclude: %w", err)
	}
	if s.events == nil {
		s.events = rec.Events
	}
	var placed []*signal.Channel
	for _, p := range s.grid.pads {
		c, err := p.find(rec, numbered)
		if err != nil {
			return fmt.Errorf("%s does not fit it: %w", s.grid.source, err)
		} else if slices.Contains(placed, c) {
			return fmt.Errorf("%s places channel %s twice; correct one", s.grid.source, c)
		}
		placed = append(placed, c)
		switch flaw := emg.Flaw(c); {
		case slices.Contains(excluded, c):
			s.missing = append(s.missing, p.point)
		case flaw != "":
			s.warnf("electrode %s %s, and was filled in from its neighbours", c, flaw)
			s.missing = append(s.missing, p.point)
		default:
			s.electrodes = append(s.electrodes, electrode{Channel: c, point: p.point})
		}
	}
	if left := slices.DeleteFunc(numbered, func(c *signal.Channel) bool { return slices.Contains(placed, c) }); len(left) > 0 {
		s.warnf("the grid has no place for %s", signal.List(left))
	}
	return s.checkElectrodes()
}

func (p pad) find(rec *signal.Recording, numbered []*signal.Channel) (*signal.Channel, error) {
	number, err := strconv.Atoi(p.channel)
	if err != nil {
		return rec.Channel(p.channel)
	} else if number < 1 || number > len(numbered) {
		return nil, fmt.Errorf("there is no channel %d among its %d of EMG, which count from 1", number, len(numbered))
	}
	return numbered[number-1], nil
}

func (s *side) checkElectrodes() error {
	if len(s.electrodes) < max(minElectrodes, len(s.missing)) {
		return fmt.Errorf("only %d of %d electrodes can be used; check the array's contact, and record again", len(s.electrodes), len(s.grid.pads))
	}
	first := s.electrodes[0]
	if err := emg.CheckRaw(first.Channel); err != nil {
		return err
	}
	if samples := (first.Time(first.Len()-1) - first.Time(0)) * first.RateHz; samples*float64(len(s.electrodes)) > maxSamples {
		return fmt.Errorf("it is past the limit of %d samples in all; choose a part with --from and --to", maxSamples)
	} else if samples < first.RateHz/2 {
		return fmt.Errorf("it lasts %.2g s, and a map needs half a second or more", samples/first.RateHz)
	}
	return nil
}
