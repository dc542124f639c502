package presence

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
)

const (
	maxBeacons, maxReadings = timeline.MaxClasses, 30_000_000
	weakestDBm              = -130
	// unavailable is Bluetooth's code for a strength that was not measured.
	unavailable       = 127
	leastBPM, mostBPM = 20, 250
)

// source is what a user may say about a log.
type source struct {
	reading  score.Reading
	beacons  []string
	silenceS int
}

func (s *source) params() []analysis.Param {
	return append([]analysis.Param{
		analysis.List("beacon", &s.beacons, "use only this beacon, as when the log has passers-by in it"),
		analysis.Integer("silence", &s.silenceS, 0, 3600, "s", "the longest silence of all beacons that still counts as being in range"),
	}, s.reading.Params()...)
}

// parser turns the rows of any layout into readings.
type parser struct {
	table   *table.Reader
	wanted  []string
	columns map[string]table.Column
	// wide has a column for each beacon, if a row is not one packet.
	wide []table.Column

	zero                                        time.Time
	strengths, hearts, rooms, activities, marks readings
	warnings                                    []string
}

func (s *source) read(path string) (*log, error) {
	f, err := input.Open(path)
	if err != nil {
		return nil, input.Named(path, err)
	}
	defer f.Close()
	l, err := s.decode(f)
	if err != nil {
		return nil, input.Named(path, err)
	}
	for i, warning := range l.warnings {
		l.warnings[i] = path + ": " + warning
	}
	l.path = path
	return l, nil
}

func (s *source) decode(f *input.File) (*log, error) {
	options, err := s.reading.Options()
	if err != nil {
		return nil, err
	}
	p := parser{wanted: s.beacons}
	if p.table, err = table.Open(f, options.TableOptions()); err != nil {
		return nil, err
	}
	if err := p.findColumns(options.Columns); err != nil {
		return nil, err
	}
	if err := p.readRows(options.RateHz); err != nil {
		return nil, err
	}
	return p.bin(s.silenceS)
}
