// Package coding scores how well a person tells the levels of a vibrotactile code apart.
package coding

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/format/trials"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
)

var (
	successMetric  = analysis.Metric{Name: "success_percent", Label: "Success rate", Unit: "%", Help: "the share of right answers in validation", IsHeadline: true}
	lowMetric      = analysis.Metric{Name: "success_low_percent", Label: "Success rate, at least", Unit: "%", Help: "the lower end of its 95% interval, by Wilson"}
	highMetric     = analysis.Metric{Name: "success_high_percent", Label: "Success rate, at most", Unit: "%", Help: "the upper end"}
	chanceMetric   = analysis.Metric{Name: "chance_percent", Label: "Chance", Unit: "%", Help: "the success rate of guessing", IsHeadline: true}
	pMetric        = analysis.Metric{Name: "p", Label: "p against guessing", Help: "the chance of so many right answers or more, by the binomial test"}
	nearMetric     = analysis.Metric{Name: "within_one_percent", Label: "Within one level", Unit: "%", Help: "the share of answers that are right or a neighbour", IsHeadline: true}
	trialsMetric   = analysis.Metric{Name: "trials", Label: "Trials", Help: "those of validation", IsHeadline: true}
	responseMetric = analysis.Metric{Name: "response_s", Label: "Response time", Unit: "s", Help: "the median in validation, from a level's end to its answer"}
	learningMetric = analysis.Metric{Name: "learning_percent", Label: "Success rate in learning", Unit: "%", Help: "the share of right answers while the right one was shown after each"}
)

// Analysis is `ambula score coding`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "coding", Title: "Vibrotactile coding", Version: 1,
	Summary:   "The confusion matrix and the success rate of a training in a vibrotactile code",
	Citations: []string{"Maravić, Bulatović, Gašparić, Došen and Jorgovanović, “Frequency burst modulation outperforms spatial encoding in multi-level vibrotactile stimulation”"},
	Inputs:    []analysis.Input{{Name: "trials", Kind: analysis.SignalInput, Help: "a table with a row for each trial: level, answer and, if known, phase and response_s"}},
	Metrics:   []analysis.Metric{successMetric, lowMetric, highMetric, chanceMetric, pMetric, nearMetric, trialsMetric, responseMetric, learningMetric},
	New:       func() analysis.Runner { return &runner{levels: protocol.CodeLevels} },
	Example:   example,
}

type runner struct {
	reading score.Reading
	levels  int
	isRing  bool
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Integer("levels", &r.levels, 2, trials.MaxLevel, "", "how many the code has"),
		analysis.Switch("ring", &r.isRing, "the last level lies beside the first, as in the spatial code"),
	}, r.reading.Params()...)
}

func (r *runner) Run(_ context.Context, job *analysis.Job, result *analysis.Result) error {
	path := job.File("trials").Path
	rec, err := r.reading.Signal(path, result)
	if err != nil {
		return err
	}
	all, err := trials.Of(rec)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if i := slices.IndexFunc(all, func(t protocol.Trial) bool { return max(t.Level, t.Answer) > r.levels }); i >= 0 {
		return fmt.Errorf("%s: trial %d has a level above %d; give their count with --levels", path, i+1, r.levels)
	}
	learning, validation := r.tally(all, protocol.Learning), r.tally(all, protocol.Validation)
	r.measure(validation, result)
	if learning.trials > 0 {
		result.Add(learningMetric, learning.percent(learning.right))
	}
	r.show(result, validation, learning)
	return nil
}

type tally struct {
	stage               protocol.Stage
	counts              [][]int
	trials, right, near int
	responsesS          []float64
}

func (t tally) percent(count int) float64 { return 100 * float64(count) / float64(t.trials) }

func (r *runner) tally(all []protocol.Trial, stage protocol.Stage) tally {
	t := tally{stage: stage}
	for range r.levels {
		t.counts = append(t.counts, make([]int, r.levels))
	}
	for _, trial := range all {
		if trial.Stage != stage {
			continue
		}
		t.trials++
		t.counts[trial.Level-1][trial.Answer-1]++
		apart := max(trial.Level-trial.Answer, trial.Answer-trial.Level)
		if apart == 0 {
			t.right++
		}
		if apart <= 1 || r.isRing && apart == r.levels-1 {
			t.near++
		}
		if trial.Response >= 0 {
			t.responsesS = append(t.responsesS, trial.Response.Seconds())
		}
	}
	return t
}

func (r *runner) measure(t tally, result *analysis.Result) {
	chance := 1 / float64(r.levels)
	if t.trials == 0 {
		result.Lack("the training ended before validation", successMetric)
	} else {
		interval := stats.Wilson(t.right, t.trials)
		result.Add(successMetric, t.percent(t.right))
		result.Add(lowMetric, 100*interval.Low)
		result.Add(highMetric, 100*interval.High)
		result.Add(pMetric, distuv.Binomial{N: float64(t.trials), P: 1 - chance}.CDF(float64(t.trials-t.right)))
		result.Add(nearMetric, t.percent(t.near))
	}
	result.Add(chanceMetric, 100*chance)
	result.Add(trialsMetric, float64(t.trials))
	if median := stats.Median(t.responsesS); !math.IsNaN(median) {
		result.Add(responseMetric, median)
	}
}

func (r *runner) show(result *analysis.Result, tallies ...tally) {
	names, columns := make([]string, r.levels), []analysis.Column{{Name: "phase", Label: "Phase"}, {Name: "level", Label: "Level given"}}
	for i := range names {
		names[i] = strconv.Itoa(i + 1)
		columns = append(columns, analysis.Column{Name: "answered_" + names[i], Label: "Answered " + names[i]})
	}
	figure := plot.Figure{Title: "Levels and answers", Description: "How often each level was taken for each level."}
	table := result.Table("confusion", "The count of each answer to each level.", columns...)
	for _, t := range tallies {
		if t.trials == 0 {
			continue
		}
		panel := plot.Confusion(names, t.counts)
		panel.Title, panel.X.Label, panel.Y.Label = fmt.Sprintf("In %v: %d of %d right", t.stage, t.right, t.trials), "Answer", "Level given"
		figure.Panels, figure.Columns = append(figure.Panels, panel), figure.Columns+1
		for level, row := range t.counts {
			cells := []analysis.Cell{analysis.Words(t.stage.String()), analysis.Num(level + 1)}
			for _, count := range row {
				cells = append(cells, analysis.Num(count))
			}
			table.Row(cells...)
		}
	}
	result.Figure("confusion", figure, "Right answers lie on the diagonal. Mistakes beside it show levels that feel alike.")
}

// example is a made-up person who now and then takes a level for its neighbour, and less often after learning.
func example(e *analysis.Example) {
	random := learn.Random(1, 0)
	var all []protocol.Trial
	for i := range 64 {
		t, blur := protocol.Trial{Time: time.Duration(i) * 5 * time.Second, Stage: protocol.Learning, Level: i%protocol.CodeLevels + 1}, 0.9
		if i >= 24 {
			t.Stage, blur = protocol.Validation, 0.5
		}
		t.Answer = min(max(t.Level+int(math.Round(blur*random.NormFloat64())), 1), protocol.CodeLevels)
		t.Response = time.Duration(600+random.IntN(1200)) * time.Millisecond
		all = append(all, t)
	}
	e.File("trials", "simulated-trials.csv", func(w io.Writer) error { return tablesignal.Write(w, trials.ToRecording(all)) })
}
