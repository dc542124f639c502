// Package signalfile is the one way into signal files: it tells the format by
// the content, and hands the file to that format's package. docs/files.md lists
// the formats. Functions here keep no state between calls.
package signalfile

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/nirx"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const timeRole = "time"

// Options holds what a user says about a file.
type Options struct {
	// Columns maps a role to a channel's name or number, with a unit after a colon
	// if it is to be stated: "wy:rad/s". The role "time" names a table's time
	// column. Any other is for signal.Recording.Find.
	Columns map[string]string
	// RateHz is the rate of a table that has no times, or 0.
	RateHz float64
	// Decimal is "." or ",", for a table whose numbers do not show which is meant.
	Decimal string
	// Sheet is a workbook's sheet, by its name or its number from 1.
	Sheet string
}

// Read reads a signal file of any format. Its error and the recording's
// warnings start with the path as given.
func Read(path string, o Options) (*signal.Recording, error) {
	rec, err := read(path, o)
	if err != nil {
		return nil, input.Named(path, err)
	}
	for i, warning := range rec.Warnings {
		rec.Warnings[i] = path + ": " + warning
	}
	return rec, nil
}

// Companions lists the other files that Read needs for this one, such as the
// samples that go with a header. All are in the same folder. For a folder, they
// are the files in it to take, and Read accepts the last in the folder's place.
func Companions(path string) ([]string, error) {
	f, err := open(path)
	if err != nil {
		return nil, input.Named(path, err)
	}
	defer f.Close()
	var files []string
	if kind := formatOf(f); kind != nil && kind.files != nil {
		if files, err = kind.files(f); err != nil {
			return nil, input.Named(path, err)
		}
	}
	isListed := map[string]bool{filepath.Clean(path): true}
	return slices.DeleteFunc(files, func(file string) bool {
		was := isListed[filepath.Clean(file)]
		isListed[filepath.Clean(file)] = true
		return was
	}), nil
}

// IsTable reports whether Read would take a file for a plain table.
func IsTable(f *input.File) bool { return formatOf(f) == nil }

func open(path string) (*input.File, error) {
	f, err := input.Open(path)
	if !errors.Is(err, input.ErrFolder) {
		return f, err
	}
	if path, err = nirx.HeaderIn(path); err != nil {
		return nil, err
	}
	return input.Open(path)
}

func read(path string, o Options) (*signal.Recording, error) {
	f, err := open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return Decode(f, o)
}

// Decode is Read for a file that is open. It leaves the path to the caller.
func Decode(f *input.File, o Options) (*signal.Recording, error) {
	if o.RateHz != 0 && !isRate(o.RateHz) {
		return nil, fmt.Errorf("--rate %g is not between 0 and %d Hz", o.RateHz, signal.MaxRateHz)
	}
	decode := readTable
	if kind := formatOf(f); kind != nil {
		decode = kind.read
	}
	rec, err := decode(f, o)
	if err != nil {
		return nil, err
	}
	if err := checkLimits(rec); err != nil {
		return nil, err
	}
	rec.SortEvents()
	for _, role := range slices.Sorted(maps.Keys(o.Columns)) {
		if signal.KeyOf(role) == timeRole {
			continue
		}
		if err := rec.Assign(role, o.Columns[role]); err != nil {
			return nil, err
		}
	}
	return rec, nil
}

// TableOptions returns what concerns the cells of a table.
func (o Options) TableOptions() table.Options {
	return table.Options{Decimal: o.Decimal, Sheet: o.Sheet, MayLackNames: true}
}

// FromTable reads the rest of a table that is open. It assigns no role but time.
func FromTable(t *table.Reader, o Options) (*signal.Recording, error) {
	times := tablesignal.Options{RateHz: o.RateHz}
	for role, choice := range o.Columns {
		if signal.KeyOf(role) == timeRole {
			times.Time = choice
		}
	}
	return tablesignal.Read(t, times)
}

func readTable(f *input.File, o Options) (*signal.Recording, error) {
	t, err := table.Open(f, o.TableOptions())
	if err != nil {
		return nil, err
	}
	return FromTable(t, o)
}

// isRate allows for one sample in about eleven days.
func isRate(rateHz float64) bool { return rateHz >= 1e-6 && rateHz <= signal.MaxRateHz*1.001 }

func checkLimits(rec *signal.Recording) error {
	switch {
	case len(rec.Channels) > signal.MaxChannels:
		return signal.ErrTooManyChannels
	case len(rec.Events) > signal.MaxEvents:
		return signal.ErrTooManyEvents
	case len(rec.Events) == 0 && !slices.ContainsFunc(rec.Channels, func(c *signal.Channel) bool { return c.Len() > 0 }):
		return errors.New("there are no samples and no events; export the recording again")
	}
	for _, c := range rec.Channels {
		if c.RateHz != 0 && !isRate(c.RateHz) {
			return fmt.Errorf("channel %s has a rate of %.3g Hz, outside the limit of 0.000001 to %d Hz; check the unit of time, which --column time=NAME:UNIT states", c, c.RateHz, signal.MaxRateHz)
		}
	}
	if fromS, toS := rec.Span(); !(max(-fromS, toS) < signal.MaxTimeS) {
		return fmt.Errorf("a time is past the limit of %g s; count time from the start of the recording", signal.MaxTimeS)
	}
	return nil
}
