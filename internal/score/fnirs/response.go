package fnirs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ambula-rehab/ambula/internal/stats"
)

// averageStepS is the step of every average, so that people at different rates can be put together.
const averageStepS = 0.2

// response is what one task does to one pair, or to the mean of a person's pairs.
type response struct {
	trials int
	// change is that of HbO and HbR, over trials.
	change [2]stats.Estimate
	// t and p test the change of HbO. holmP allows for the person's other pairs.
	t, p, holmP float64
	// course has, at each of averageTimes, the mean over trials.
	course [2][]stats.Estimate
}

const rises, falls, unclear, unused = "HbO rises", "HbO falls", "no clear response", "left out"

func (p *pair) verdict(task int) string {
	switch {
	case p.responses == nil:
		return unused
	case !(p.responses[task].holmP < significance):
		return unclear
	case p.responses[task].t > 0:
		return rises
	}
	return falls
}

func (r *runner) averageTimes() []float64 {
	steps := int(math.Round((leadS + r.blockS + max(tailS, r.delayS)) / averageStepS))
	return floats.Span(make([]float64, steps+1), -leadS, -leadS+float64(steps)*averageStepS)
}

// responseOf averages signals without their pulse over the trials of a task.
func (r *runner) responseOf(p *person, task int, signals [2][]float64) (s response) {
	times := r.averageTimes()
	for kind, x := range signals {
		var changes []float64
		values := make([][]float64, len(times))
		for _, t := range p.trials {
			if t.task != task {
				continue
			}
			baseline, from := stats.Mean(x[t.onset-p.at(baselineS):t.onset]), t.onset+p.at(r.delayS)
			changes = append(changes, stats.Mean(x[from:from+p.at(r.blockS)])-baseline)
			for i, timeS := range times {
				if whole, share := math.Modf(float64(t.onset) + timeS*p.rateHz); whole >= 0 && int(whole)+1 < len(x) {
					values[i] = append(values[i], (1-share)*x[int(whole)]+share*x[int(whole)+1]-baseline)
				}
			}
		}
		s.trials, s.change[kind], s.course[kind] = len(changes), stats.MeanInterval(changes), meanIntervals(values)
		if kind == hbo {
			s.t, s.p = stats.Mean(changes)/stats.SD(changes)*math.Sqrt(float64(len(changes))), math.NaN()
		}
	}
	if !math.IsNaN(s.t) {
		s.p = 2 * distuv.StudentsT{Sigma: 1, Nu: float64(s.trials - 1)}.Survival(math.Abs(s.t))
	}
	s.holmP = s.p
	return s
}

// meanIntervals is stats.MeanInterval of each row, which finds Student's quantile only when the count changes.
func meanIntervals(rows [][]float64) []stats.Estimate {
	estimates := make([]stats.Estimate, len(rows))
	count, quantile := 0, math.NaN()
	for i, row := range rows {
		if row = stats.Present(row); len(row) != count && len(row) > 1 {
			count, quantile = len(row), distuv.StudentsT{Sigma: 1, Nu: float64(len(row) - 1)}.Quantile(0.975)
		}
		mean, reach := stats.Mean(row), quantile*stats.SD(row)/math.Sqrt(float64(len(row)))
		estimates[i] = stats.Estimate{Value: mean, Low: mean - reach, High: mean + reach}
	}
	return estimates
}

// measureResponses works apart from the filters that are compared, some of which shrink a response.
func (r *runner) measureResponses(p *person, cleaned [2][][]float64) {
	var smooth [2][][]float64
	for kind := range cleaned {
		for _, x := range cleaned[kind] {
			smooth[kind] = append(smooth[kind], slow(p.rateHz).ZeroPhaseMirrored(x))
		}
	}
	for task := range r.tasks() {
		p.responses = append(p.responses, r.responseOf(p, task, [2][]float64{meanOf(smooth[hbo]), meanOf(smooth[hbr])}))
		var ps []float64
		for i, pair := range p.long {
			pair.responses = append(pair.responses, r.responseOf(p, task, [2][]float64{smooth[hbo][i], smooth[hbr][i]}))
			ps = append(ps, pair.responses[task].p)
		}
		for i, holmP := range stats.Holm(ps) {
			p.long[i].responses[task].holmP = holmP
		}
	}
}

// grandCourse is the mean of some responses, at each time.
func grandCourse(responses []response, kind chromophore) []float64 {
	course := slices.Repeat([]float64{math.NaN()}, len(responses[0].course[kind]))
	for i := range course {
		var values []float64
		for _, s := range responses {
			values = append(values, s.course[kind][i].Value)
		}
		course[i] = stats.Mean(values)
	}
	return course
}
