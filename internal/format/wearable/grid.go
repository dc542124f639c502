package wearable

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// grid is a sensor of rows and columns. An insole has its toes in the first row.
type grid struct {
	side          string
	rows, columns int
	cells         []signal.Builder
}

// gridZones are shares of the foot's length, from the heel.
var gridZones = []struct {
	name     string
	from, to float64
}{{"heel", 0, 0.3}, {"metatarsal", 0.55, 0.8}, {"toe", 0.8, 1}}

func newGrid(side, rows, columns string) (*grid, error) {
	g := &grid{side: side}
	g.rows, _ = strconv.Atoi(rows)
	g.columns, _ = strconv.Atoi(columns)
	if g.rows < 1 || g.columns < 1 || g.rows > signal.MaxChannels/g.columns {
		return nil, fmt.Errorf("the sensor has %q rows and %q columns, outside the limit of 1 to %d cells; export a part of it", signal.Shorten(rows), signal.Shorten(columns), signal.MaxChannels)
	}
	g.cells = make([]signal.Builder, g.rows*g.columns)
	return g, nil
}

func (g *grid) frames() int { return g.cells[0].Len() }

// readFrame reads the next rows. "B" marks a place outside the sensor.
func (g *grid) readFrame(e *export) error {
	if g.frames() >= signal.MaxSamples/2/len(g.cells) {
		return fmt.Errorf("one sensor has more than %d samples; split the recording", signal.MaxSamples/2)
	}
	for row := range g.rows {
		cells, err := e.Next()
		if err != nil {
			return input.Cut(err)
		} else if len(cells) != g.columns {
			return fmt.Errorf("line %d has %d cells where the sensor has %d columns; export it again", e.Line(), len(cells), g.columns)
		}
		for column, cell := range cells {
			value, ok := math.NaN(), cell == "B"
			if !ok {
				value, ok = table.ParseNumber(cell)
			}
			if !ok {
				return fmt.Errorf("line %d has %q, which is not a number; export it again", e.Line(), signal.Shorten(cell))
			}
			g.cells[row*g.columns+column].Add(value)
		}
	}
	return nil
}

// channels returns the sums of an insole's zones, and a channel for each cell.
func (g *grid) channels(unit signal.Unit, timing signal.Timing) (zones, cells []*signal.Channel) {
	byRow, loads := make([][]*signal.Channel, g.rows), make([]float64, g.rows)
	heelRow := 0
	for i := range g.cells {
		row := i / g.columns
		name := strings.TrimSpace(fmt.Sprintf("%s cell %d %d", g.side, row+1, i%g.columns+1))
		c := &signal.Channel{Name: name, Unit: unit, Timing: timing, Samples: g.cells[i].Samples()}
		if mean := c.Summary().Mean; !math.IsNaN(mean) {
			byRow[row], loads[row], heelRow = append(byRow[row], c), loads[row]+mean, row
		}
	}
	if cells = slices.Concat(byRow...); g.rows < 2*g.columns { // a mat
		return nil, cells
	}
	// An insole is trimmed at the toes, so the foot starts at the first row that
	// bears load. Its end is the sensor's, since a heel may never touch down.
	faint := 0.02 * slices.Max(loads)
	toeRow := min(max(0, slices.IndexFunc(loads, func(load float64) bool { return load > faint })), heelRow/3)
	for _, z := range gridZones {
		var inZone []*signal.Channel
		for row := toeRow; row <= heelRow; row++ {
			if share := (float64(heelRow-row) + 0.5) / float64(heelRow-toeRow+1); share >= z.from && share < z.to {
				inZone = append(inZone, byRow[row]...)
			}
		}
		zones = append(zones, sum(g.side+" "+z.name, inZone...))
	}
	return zones, cells
}
