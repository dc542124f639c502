package presence

import (
	"fmt"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/learn"
)

const examplePeople, exampleStayS = 4, 60

// place is a spot in a simulated flat, in metres.
type place struct {
	room string
	x, y float64
}

// stay is an activity at a place, and what it adds to the heart rate.
type stay struct {
	place
	activity string
	bpm      float64
}

var (
	exampleBeacons = []place{{"bedroom", 0, 0}, {"kitchen", 8, 0}, {"living room", 4, 6}}
	sofa           = place{"living room", 4, 4.5}

	// Only the heart rate tells resting from exercise, and only the place cooking from eating.
	exampleDay = []stay{
		{place{"bedroom", 1, 1}, "sleeping", -8}, {place{"kitchen", 7.5, 0.8}, "cooking", 10}, {place{"kitchen", 6.3, 1.5}, "eating", 5},
		{sofa, "resting", 0}, {sofa, "exercise", 35}, {}, {sofa, "resting", 0}, {place{"bedroom", 1, 1}, "sleeping", -8},
	}
)

// writeSimulated writes two packets a second from each beacon, weakened by distance and walls, and sometimes lost.
func writeSimulated(person int) func(io.Writer) error {
	return func(w io.Writer) error {
		random, csv := learn.Random(1, person), table.NewWriter(w, "time_s", "beacon", "rssi", "heart_rate", "room", "activity")
		restingBPM, gainDB := 68+4*random.NormFloat64(), 1.5*random.NormFloat64()
		for packet := range 2 * exampleStayS * len(exampleDay) {
			s := exampleDay[packet/2/exampleStayS]
			bpm := restingBPM + s.bpm + 3*random.NormFloat64()
			for _, b := range exampleBeacons {
				dBm := -58 + gainDB - 25*math.Log10(math.Hypot(b.x-s.x, b.y-s.y)) + 6*random.NormFloat64()
				if b.room != s.room {
					dBm -= 6
				}
				if s.room != "" && dBm > -95 && random.Float64() > 0.1 {
					csv.Row(table.Number(float64(packet)/2), table.Text(b.room), table.Fixed(dBm, 0), table.Fixed(bpm, 0), table.Text(s.room), table.Text(s.activity))
				}
			}
		}
		return csv.Flush()
	}
}

func trainingExample(e *analysis.Example) {
	list := []byte("person,file\n")
	for person := range examplePeople {
		name := fmt.Sprint("simulated-", person+1)
		e.File("", name+".csv", writeSimulated(person))
		list = fmt.Appendf(list, "%s,%[1]s.csv\n", name)
	}
	e.Index(list)
}

func scoringExample(e *analysis.Example) {
	e.File("log", "simulated-flat.csv", writeSimulated(examplePeople))
	e.Model("model", Training)
}
