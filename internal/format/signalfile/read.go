// Package signalfile is the one way into signal files: it tells the format by
// the content, and hands the file to that format's package. docs/files.md lists
// the formats. Functions here keep no state between calls.
package signalfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/input"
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
// samples that go with a header. All are in the same folder.
func Companions(path string) ([]string, error) {
	f, err := input.Open(path)
	if err != nil {
		return nil, input.Named(path, err)
	}
	return nil, f.Close()
}

func read(path string, o Options) (*signal.Recording, error) {
	if !(o.RateHz >= 0 && o.RateHz <= signal.MaxRateHz) {
		return nil, fmt.Errorf("--rate %g is not between 0 and %d Hz", o.RateHz, signal.MaxRateHz)
	}
	f, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	t, err := table.Open(f, table.Options{Decimal: o.Decimal, Sheet: o.Sheet, MayLackNames: true})
	if err != nil {
		return nil, err
	}
	rec, err := tablesignal.Read(t, tablesignal.Options{Time: o.Columns[timeRole], RateHz: o.RateHz})
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(rec.Events, func(a, b signal.Event) int { return cmp.Compare(a.TimeS, b.TimeS) })
	for _, role := range slices.Sorted(maps.Keys(o.Columns)) {
		if role == timeRole {
			continue
		}
		if err := rec.Assign(role, o.Columns[role]); err != nil {
			return nil, err
		}
	}
	return rec, nil
}
