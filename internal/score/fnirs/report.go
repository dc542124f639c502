package fnirs

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/stats"
)

var (
	personColumn = analysis.Column{Name: "recording", Label: "Recording"}
	pairColumn   = analysis.Column{Name: "pair", Label: "Pair"}
	pColumn      = analysis.Column{Name: "p", Label: "p"}
	holmColumn   = analysis.Column{Name: "holm_p", Label: "p after Holm"}
)

// reportPeople gives what needs no markers, and returns the people who have trials.
func (r *runner) reportPeople(result *analysis.Result, people []*person) []*person {
	r.drawRecordings(result, people)
	t := result.Table("pairs", "The quality of each pair", personColumn, pairColumn, analysis.Column{Name: "distance_mm", Label: "Distance", Unit: "mm"},
		analysis.Column{Name: "coupling", Label: "Scalp coupling"}, analysis.Column{Name: "use", Label: "Use"})
	var used, dropped, trials int
	for i, p := range people {
		for _, pair := range p.pairs {
			use := "not chosen"
			switch {
			case pair.flaw != "":
				use = "left out: " + pair.flaw
				dropped++
			case pair.isShort():
				use = "short"
			case slices.Contains(p.long, pair):
				use = "long"
			}
			t.Row(analysis.Words(p.name), analysis.Words(pair.name), analysis.Num(pair.distanceMM), analysis.Num(pair.coupling), analysis.Words(use))
		}
		used, trials = used+len(p.long), trials+len(p.trials)
		if len(people) == 1 {
			result.File("haemoglobin.csv", p.writeHaemoglobin)
		} else {
			result.File(fmt.Sprintf("haemoglobin-%d.csv", i+1), p.writeHaemoglobin)
		}
	}
	result.Add(peopleMetric, float64(len(people)))
	result.Add(trialsMetric, float64(trials))
	result.Add(pairsMetric, float64(used))
	result.Add(droppedMetric, float64(dropped))
	if trials == 0 {
		result.Lack("there is no whole trial", hboMetric, hbrMetric, accuracyMetric)
	}
	return slices.DeleteFunc(slices.Clone(people), func(p *person) bool { return len(p.trials) == 0 })
}

func (p *person) writeHaemoglobin(w io.Writer) error {
	header := []string{"time_s"}
	for _, pair := range p.pairs {
		header = append(header, pair.name+" hbo (uM)", pair.name+" hbr (uM)")
	}
	out, cells := table.NewWriter(w, header...), make([]table.Cell, len(header))
	for i := range p.samples {
		cells[0] = table.Fixed(p.startS+float64(i)/p.rateHz, 6)
		for k, pair := range p.pairs {
			cells[2*k+1], cells[2*k+2] = table.Fixed(pair.raw[hbo][i], 5), table.Fixed(pair.raw[hbr][i], 5)
		}
		out.Row(cells...)
	}
	return out.Flush()
}

func (r *runner) reportResponses(result *analysis.Result, people []*person) {
	var changes [2][]float64
	responding, total, withScalpOut := 0, 0, 0
	for _, p := range people {
		s := p.responses[0]
		changes[hbo], changes[hbr] = append(changes[hbo], s.change[hbo].Value), append(changes[hbr], s.change[hbr].Value)
		for _, pair := range p.long {
			if total++; pair.verdict(0) == rises {
				responding++
			}
		}
		if p.hasScalpOut {
			withScalpOut++
		}
		if s.change[hbo].Low > 0 && s.change[hbr].Low > 0 {
			p.warn("HbR rises with HbO, which points to the scalp's blood flow or to movement more than to the brain")
		}
	}
	result.Add(hboMetric, stats.Mean(changes[hbo]))
	result.Add(hbrMetric, stats.Mean(changes[hbr]))
	result.Add(respondingMetric, float64(responding))
	if responding == 0 {
		result.Find("response", "Response to the "+r.tasks()[0], "no clear rise of HbO in any pair")
		result.Lack("no pair shows a clear rise", peakMetric)
	} else {
		result.Find("response", "Response to the "+r.tasks()[0], fmt.Sprintf("HbO rises in %d of %d pairs", responding, total))
		result.Add(peakMetric, r.peakS(people))
	}
	scalp := "not taken out"
	if withScalpOut > 0 {
		scalp = fmt.Sprintf("taken out by short pairs, in %d of %d recordings", withScalpOut, len(people))
	}
	result.Find("scalp", "The scalp's signal", scalp)
	result.Find("window", "The task's window", fmt.Sprintf("%.4g to %.4g s after the onset", r.delayS, r.delayS+r.blockS))
	r.drawResponses(result, people)
	r.drawPairs(result, people)
	r.drawMap(result, people)
	r.tabulateResponses(result, people)
}

// peakS is when the mean of the pairs that respond is highest.
func (r *runner) peakS(people []*person) float64 {
	var rising []response
	for _, p := range people {
		for _, pair := range p.long {
			if pair.verdict(0) == rises {
				rising = append(rising, pair.responses[0])
			}
		}
	}
	times := r.averageTimes()
	onset := floats.NearestIdx(times, 0)
	return times[onset+floats.MaxIdx(grandCourse(rising, hbo)[onset:])]
}

func (r *runner) tabulateResponses(result *analysis.Result, people []*person) {
	t := result.Table("responses", "The response of each pair, by t", personColumn, analysis.Column{Name: "task", Label: "Task"}, pairColumn, trialsMetric.Column(),
		analysis.Column{Name: hboMetric.Name, Label: "HbO", Unit: "µM"}, analysis.Column{Name: "hbo_low_um", Label: "95% from", Unit: "µM"}, analysis.Column{Name: "hbo_high_um", Label: "to", Unit: "µM"},
		analysis.Column{Name: hbrMetric.Name, Label: "HbR", Unit: "µM"}, analysis.Column{Name: "t", Label: "t"}, pColumn, holmColumn, analysis.Column{Name: "response", Label: "Response"})
	for _, p := range people {
		for task, name := range r.tasks() {
			for _, pair := range slices.SortedStableFunc(slices.Values(p.long), func(a, b *pair) int { return cmp.Compare(b.responses[task].t, a.responses[task].t) }) {
				s := pair.responses[task]
				t.Row(slices.Concat([]analysis.Cell{analysis.Words(p.name), analysis.Words(name), analysis.Words(pair.name)},
					analysis.Nums(float64(s.trials), s.change[hbo].Value, s.change[hbo].Low, s.change[hbo].High, s.change[hbr].Value, s.t, s.p, s.holmP), []analysis.Cell{analysis.Words(pair.verdict(task))})...)
			}
		}
	}
}
