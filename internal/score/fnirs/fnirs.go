// Package fnirs turns the light of functional near-infrared spectroscopy into
// changes of haemoglobin, averages them over a task's blocks, and compares six
// filters by how well a classifier then tells the task from rest.
package fnirs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
)

const (
	maxPeople, maxTrials, maxSamples = 200, 5000, 50_000_000
	significance                     = 0.05
)

var (
	hboMetric        = analysis.Metric{Name: "hbo_um", Label: "HbO response", Unit: "µM", Help: "oxyhaemoglobin in the task's window less the 2 s before it, over all long pairs, trials and people", IsHeadline: true}
	hbrMetric        = analysis.Metric{Name: "hbr_um", Label: "HbR response", Unit: "µM", Help: "the same of deoxyhaemoglobin"}
	peakMetric       = analysis.Metric{Name: "hbo_peak_s", Label: "HbO peak", Unit: "s", Help: "the time from the onset to the highest mean HbO of the pairs that respond"}
	respondingMetric = analysis.Metric{Name: "responding_pairs", Label: "Pairs that respond", Help: "long pairs whose HbO rises, after Holm's correction over a person's pairs; summed over people"}
	accuracyMetric   = analysis.Metric{Name: "balanced_accuracy_percent", Label: "Balanced accuracy", Unit: "%", Help: "of held-out windows after `--filter`, as the mean over people", IsHeadline: true, Each: "filter"}
	chanceMetric     = analysis.Metric{Name: "chance_percent", Label: "Chance", Unit: "%", Help: "the balanced accuracy of guessing", IsHeadline: true}
	pMetric          = analysis.Metric{Name: "chance_p", Label: "Against chance, p", Help: "how often shuffled classes do as well, with `--filter`", IsHeadline: true}
	differingMetric  = analysis.Metric{Name: "filter_differences", Label: "Filters that differ", Help: "how many of the 15 comparisons hold after Holm's correction"}
	peopleMetric     = analysis.Metric{Name: "people", Label: "People", Help: "one for each recording"}
	trialsMetric     = analysis.Metric{Name: "trials", Label: "Trials", Help: "the blocks that were used"}
	pairsMetric      = analysis.Metric{Name: "pairs", Label: "Long pairs used", Help: "sources with a detector, summed over people"}
	droppedMetric    = analysis.Metric{Name: "pairs_left_out", Label: "Pairs left out", Help: "long or short, for want of light or of a pulse"}
)

// Analysis is `ambula score fnirs`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "fnirs", Title: "Haemoglobin by fNIRS", Version: 1,
	Summary:   "Haemoglobin from near-infrared light, its response to a task, and six filters compared",
	Citations: []string{"Khan, Naseer, Saleem, Qureshi, Noori and Khan, “Cortical Tasks-Based Optimal Filter Selection: An fNIRS Study”, Journal of Healthcare Engineering, 2020"},
	Inputs: []analysis.Input{
		{Name: "recording", Kind: analysis.SignalInput, Many: true, Help: "a NIRx folder, or a table with columns such as S1_D1_760 and S1_D1_850; one for each person"},
		{Name: "layout", Kind: analysis.TableInput, Optional: true, Help: "a table of the pairs: name, distance_mm and, for a map, x_mm and y_mm"},
		{Name: "events", Kind: analysis.TableInput, Optional: true, Help: "a table of onsets, with time_s and event, in place of each recording's own markers"},
	},
	Metrics: []analysis.Metric{hboMetric, hbrMetric, peakMetric, respondingMetric, accuracyMetric, chanceMetric, pMetric, differingMetric, peopleMetric, trialsMetric, pairsMetric, droppedMetric},
	New: func() analysis.Runner {
		return &runner{method: "pairs", filter: "hrf", holdOut: "block", motion: "none", scalp: "regress", delayS: -1, pathFactor: 6, leastCoupling: 0.5, shuffles: 199}
	},
	Example: example,
}

type runner struct {
	reading                                               score.Reading
	task, versus, method, filter, holdOut, motion, scalp  string
	pairs                                                 []string
	blockS, delayS, distanceMM, pathFactor, leastCoupling float64
	shuffles                                              int
}

func (r *runner) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Text("task", &r.task, "the marker at which the task starts; otherwise every marker"),
		analysis.Text("versus", &r.versus, "the marker of a second task, to tell from the first; otherwise rest"),
		analysis.Number("block", &r.blockS, 2, 300, "s", "the length of a block; otherwise that of the markers, or 10 s"),
		analysis.Number("delay", &r.delayS, 0, 30, "s", "from the onset to the task's window; otherwise 2 s, or 0 by the paper's method"),
		analysis.List("pair", &r.pairs, "a long pair to use, such as S1_D1; otherwise all"),
		analysis.Choice("method", &r.method, "a linear SVM on the most telling pairs, or the paper's cubic one on the mean of all", "pairs", "paper"),
		analysis.Choice("filter", &r.filter, "the filter that is tested against chance; choose it beforehand", filterNames()...),
		analysis.Choice("hold-out", &r.holdOut, "test on whole trials of the same person, or on other people", "block", "person"),
		analysis.Integer("shuffles", &r.shuffles, 0, 9999, "", "how often classes are shuffled for the test against chance"),
		analysis.Number("distance", &r.distanceMM, minDistanceMM, maxDistanceMM, "mm", "from source to detector, where no layout or header says; otherwise 30 mm, with a warning"),
		analysis.Number("path-factor", &r.pathFactor, 1, 20, "", "the differential path length factor"),
		analysis.Number("coupling", &r.leastCoupling, -1, 1, "", "the least scalp coupling index of a pair that is used; -1 keeps all"),
		analysis.Choice("motion", &r.motion, "repair jumps and spikes from movement", "none", "tddr"),
		analysis.Choice("scalp", &r.scalp, "take out what short pairs measure; the paper's method never does", "regress", "keep"),
	}, r.reading.Params()...)
}

func (r *runner) isPaper() bool { return r.method == "paper" }

func (r *runner) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	switch files := len(job.Files("recording")); {
	case files > maxPeople:
		return fmt.Errorf("%d recordings are past the limit of %d; give fewer", files, maxPeople)
	case r.holdOut == "person" && files < 2:
		return errors.New("--hold-out person needs the recordings of two people or more")
	case r.versus != "" && (r.task == "" || strings.EqualFold(r.task, r.versus)):
		return errors.New("--versus needs another marker to compare with; name it with --task")
	}
	people, err := r.readAll(ctx, job, result)
	if err != nil {
		return err
	}
	people = r.reportPeople(result, people)
	if len(people) > 0 {
		r.reportResponses(result, people)
		err = r.classify(ctx, job, result, people)
	}
	return err
}

func (r *runner) readAll(ctx context.Context, job *analysis.Job, result *analysis.Result) (people []*person, err error) {
	places, err := readLayout(job)
	if err != nil {
		return nil, err
	}
	events, err := eeg.Events(job)
	if err != nil {
		return nil, err
	}
	files, samples, trials := job.Files("recording"), 0, 0
	for i, f := range files {
		job.Progress(0.4*float64(i)/float64(len(files)), "converting and filtering")
		rec, err := r.reading.Signal(f.Path, result)
		if err != nil {
			return nil, err
		}
		p := &person{name: f.Name(), warn: eeg.Warner(result, f.Path)}
		if slices.ContainsFunc(files[:i], func(other analysis.File) bool { return other.Name() == p.name }) {
			p.name = fmt.Sprintf("%s (%d)", p.name, i+1)
		}
		if err := r.load(p, f.Path, rec, places, maxSamples-samples); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Path, err)
		}
		if twin := slices.IndexFunc(people, p.repeats); twin >= 0 {
			return nil, fmt.Errorf("%s: it has the same samples as %s, and would count as a second person; give it once", f.Path, people[twin].name)
		}
		if err := r.prepare(ctx, p, rec, events, maxTrials-trials); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Path, err)
		}
		people, samples, trials = append(people, p), samples+2*len(p.pairs)*p.samples, trials+len(p.trials)
	}
	return people, nil
}
