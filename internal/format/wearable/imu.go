package wearable

import (
	"regexp"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	shimmerHeader  = regexp.MustCompile(`(?i)timestamp\w*_CAL$`)
	physilogHeader = regexp.MustCompile(`^Time$`)
)

// readShimmer reads Consensys's export, whose time is Unix time or a date.
func readShimmer(e *export) (*signal.Recording, error) { return e.namesOverUnits(shimmerHeader) }

func readPhysilog(e *export) (*signal.Recording, error) { return e.namesOverUnits(physilogHeader) }

// namesOverUnits reads a table whose first column is time.
func (e *export) namesOverUnits(first *regexp.Regexp) (*signal.Recording, error) {
	names, err := e.skipTo(first)
	if err != nil {
		return nil, err
	}
	units, err := e.Next()
	if err != nil {
		return nil, err
	}
	columns := make([]table.Column, len(names))
	for i, name := range names {
		columns[i].Name = name
		columns[i].Unit, _ = signal.ParseUnit(strings.TrimPrefix(cellAt(units, i), "no_units"))
	}
	columns[0].Key = "time"
	return e.samples(columns)
}
