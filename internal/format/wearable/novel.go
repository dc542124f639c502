package wearable

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	novelHeader = regexp.MustCompile(`(?i)^time ?\[secs\]$`)
	// A loadsol column is named as in "PGV244-R::heel" or "PGV244-R::xGyro".
	loadsolName = regexp.MustCompile(`^(?s)(.*?)(?:[-_ ]([LR]))?(?:::?(.*))?$`)
	loadsolAxis = regexp.MustCompile(`^([xyz])(Acc|Gyro)$`)
	sideLetters = map[string]string{"L": "left", "R": "right"}

	pedarUnit = regexp.MustCompile(`^pressure values in\s+([^\s,]+)`)
	pedarLeft = regexp.MustCompile(`^left insole:[\s,]*(\d)`)
	// The 99 cells are numbered in 15 rows, from the heel.
	pedarZones = []zone{{"heel", 1, 26}, {"metatarsal", 55, 82}, {"toe", 83, 99}}
)

// readLoadsol reads a row of names over a row of units. Each insole has its own time column.
func readLoadsol(e *export) (*signal.Recording, error) {
	units, err := e.skipTo(novelHeader)
	if err != nil {
		return nil, err
	}
	names := e.rowAbove()
	var columns []table.Column
	for i, unit := range units {
		c := secondsColumn
		if !novelHeader.MatchString(unit) {
			c = table.NewColumn(i, loadsolChannel(cellAt(names, i)))
			_, c.Unit = signal.SplitName("in " + unit)
		}
		columns = append(columns, c)
	}
	rec, err := e.samples(append(columns, table.Column{Name: "comment", Key: "comment"}))
	if err != nil {
		return nil, err
	}
	rec.Texts = nil // the comments are events by now
	rec.Channels = slices.DeleteFunc(rec.Channels, func(c *signal.Channel) bool { return c.Name == "comment" })
	var made []*signal.Channel
	for _, side := range sides { // the insole of three zones halves the forefoot
		made = append(made, sum(side+" metatarsal", named(rec, side+"_medial"), named(rec, side+"_lateral")))
	}
	prepend(rec, made)
	return rec, nil
}

func loadsolChannel(name string) string {
	parts := loadsolName.FindStringSubmatch(name)
	what := cmp.Or(parts[3], "total force")
	if axis := loadsolAxis.FindStringSubmatch(what); axis != nil {
		what = strings.ToLower(axis[2]) + " " + strings.ToUpper(axis[1])
	}
	return strings.TrimSpace(cmp.Or(sideLetters[parts[2]], parts[1]) + " " + what)
}

// readPedar reads the cells of the left insole and then of the right, each numbered from 1.
func readPedar(e *export) (*signal.Recording, error) {
	numbers, err := e.skipTo(novelHeader)
	if err != nil {
		return nil, err
	}
	unit, _ := signal.ParseUnit(e.stated(pedarUnit))
	side, last := "right", 0
	if e.stated(pedarLeft) != "" {
		side = "left"
	}
	columns := columnsOf(numbers)
	columns[0] = secondsColumn
	for i, cell := range numbers {
		if number, err := strconv.Atoi(cell); err == nil {
			if number <= last {
				side = "right"
			}
			columns[i], last = table.Column{Name: fmt.Sprintf("%s cell %d", side, number), Unit: unit}, number
		}
	}
	rec, err := e.samples(columns)
	if err != nil {
		return nil, err
	}
	var made []*signal.Channel
	for _, side := range sides {
		for _, z := range pedarZones {
			made = append(made, sum(side+" "+z.name, z.cells(rec, side+"_cell_")...))
		}
	}
	prepend(rec, made)
	return rec, nil
}
