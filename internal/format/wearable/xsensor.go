package wearable

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/signal"
)

// An insole's name ends in its foot and serial number: "HX210.11.31.M11-DFM-LF S0073".
var xsensorSide = regexp.MustCompile(`-([LR])F\b`)

// xsensor follows an export that has a block of lines for each frame, with a
// block for each sensor in it, and then for each group of cells.
type xsensor struct {
	rec    signal.Recording
	unit   signal.Unit
	timesS []float64
	daysS  float64
	names  []string
	grids  []*grid

	// sensor is empty within a group, whose cells repeat the sensor's.
	sensor, rows, columns string
}

func readXSensor(e *export) (*signal.Recording, error) {
	var x xsensor
	for {
		cells, err := e.Next()
		if errors.Is(err, io.EOF) {
			return x.finish()
		} else if err != nil {
			return nil, err
		}
		switch value := cellAt(cells, 1); cells[0] {
		case "Units:":
			x.unit, _ = signal.ParseUnit(value)
		case "Date":
			if len(x.timesS) == 0 {
				x.rec.Start, _ = time.Parse("2006 Jan 2", value) // only English months are read
			}
		case "Time":
			err = x.addTime(value, e.Line())
		case "SENSOR":
			x.sensor = value
		case "GROUP":
			x.sensor = ""
		case "Rows":
			x.rows = value
		case "Columns":
			x.columns = value
		case "SENSELS":
			err = x.addFrame(e)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (x *xsensor) addTime(cell string, line int) error {
	at, err := time.Parse("15:04:05", cell)
	if err != nil {
		if at, err = time.Parse("3:04:05 PM", cell); err != nil {
			return fmt.Errorf("line %d has %q, which is not a time such as 08:21:17.982; export it again, and do not save it from a spreadsheet", line, signal.Shorten(cell))
		}
	}
	const day = 24 * time.Hour
	seconds := at.Sub(at.Truncate(day)).Seconds()
	if n := len(x.timesS); n > 0 && x.timesS[n-1]-seconds-x.daysS > day.Seconds()/2 {
		x.daysS += day.Seconds()
	}
	x.timesS = append(x.timesS, seconds+x.daysS)
	return nil
}

func (x *xsensor) addFrame(e *export) error {
	const maxSensors = 8
	if x.sensor == "" {
		return nil
	}
	if !slices.Contains(x.names, x.sensor) {
		side := fmt.Sprint("sensor ", len(x.names)+1)
		if parts := xsensorSide.FindStringSubmatch(x.sensor); parts != nil {
			side = sideLetters[parts[1]]
		}
		g, err := newGrid(side, x.rows, x.columns)
		if err != nil {
			return err
		} else if len(x.grids) == maxSensors {
			return fmt.Errorf("there are more than %d sensors; export fewer", maxSensors)
		}
		x.names, x.grids = append(x.names, x.sensor), append(x.grids, g)
	}
	return x.grids[slices.Index(x.names, x.sensor)].readFrame(e)
}

func (x *xsensor) finish() (*signal.Recording, error) {
	timing := signal.TimingOf(x.timesS)
	var made []*signal.Channel
	for i, g := range x.grids {
		if g.frames() != len(x.timesS) {
			return nil, fmt.Errorf("sensor %s has %d frames for %d times; the export is cut short, so export it again", signal.Shorten(x.names[i]), g.frames(), len(x.timesS))
		}
		zones, cells := g.channels(x.unit, timing)
		made, x.rec.Channels = append(made, zones...), append(x.rec.Channels, cells...)
	}
	prepend(&x.rec, made)
	return &x.rec, nil
}
