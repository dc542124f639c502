package activity

import (
	"fmt"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/learn"
)

const examplePeople, exampleBoutS, exampleNoiseG = 4, 15, 0.004

// act is a simulated activity, as a sensor at the waist feels it.
type act struct {
	name                     string
	leanDeg, bounceG, stepHz float64
}

var (
	standing, sitting, lying = act{name: "standing"}, act{name: "sitting", leanDeg: 25}, act{name: "lying", leanDeg: 85}
	walking, running         = act{"walking", 0, 0.25, 1.8}, act{"running", -5, 0.7, 2.7}

	exampleActs = []act{sitting, standing, walking, running, walking, standing, lying, sitting, running, lying}
)

// simulate has a person do each act for a bout, with their own pace and way to wear the sensor.
func simulate(person int, acts []act, rateHz float64) (axes [3][]float64, labels []string) {
	random := learn.Random(1, person)
	wornDeg, pace := 5*random.NormFloat64(), 0.9+0.2*random.Float64()
	for i := range int(float64(len(acts)*exampleBoutS) * rateHz) {
		timeS := float64(i) / rateHz
		a := acts[int(timeS)/exampleBoutS]
		phase, bounce := 2*math.Pi*a.stepHz*pace*timeS, a.bounceG*pace
		up, forward := 1+bounce*(math.Sin(phase)+0.3*math.Sin(2*phase)), 0.5*bounce*math.Cos(phase)
		sin, cos := math.Sincos((a.leanDeg + wornDeg) * math.Pi / 180)
		for axis, value := range (vector{up*cos - forward*sin, 0.4 * bounce * math.Sin(phase/2), up*sin + forward*cos}) {
			axes[axis] = append(axes[axis], value+exampleNoiseG*random.NormFloat64())
		}
		labels = append(labels, a.name)
	}
	return axes, labels
}

func writeSimulated(person int, acts []act, rateHz float64) func(io.Writer) error {
	return func(w io.Writer) error {
		axes, labels := simulate(person, acts, rateHz)
		csv := table.NewWriter(w, "time_s", "ax_g", "ay_g", "az_g", "activity")
		for i, label := range labels {
			csv.Row(table.Fixed(float64(i)/rateHz, 6), table.Fixed(axes[0][i], 4), table.Fixed(axes[1][i], 4), table.Fixed(axes[2][i], 4), table.Text(label))
		}
		return csv.Flush()
	}
}

func trainingExample(e *analysis.Example) {
	list := []byte("person,file\n")
	for person := range examplePeople {
		name := fmt.Sprint("simulated-", person+1)
		e.File("", name+".csv", writeSimulated(person, exampleActs, featureRateHz))
		list = fmt.Appendf(list, "%s,%[1]s.csv\n", name)
	}
	e.Index(list)
}

func scoringExample(e *analysis.Example) {
	e.File("recording", "simulated-waist.csv", writeSimulated(examplePeople, exampleActs, 50))
	e.Model("model", Training)
}
