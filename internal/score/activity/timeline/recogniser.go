package timeline

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/model"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
)

const (
	// MaxClasses bounds the states of a recogniser.
	MaxClasses = 40
	// doubt is the share of a score that is spread over all classes, so that one sure step cannot outvote its neighbours.
	doubt = 0.02
	// strangeSDs is the root mean square distance from the training's mean beyond which a step is unlike it.
	strangeSDs = 3
)

// Sequence is a recording as a recogniser sees it.
type Sequence struct {
	// Features has a row for each step, which is nil in a gap.
	Features [][]float64
	// IsInformed says that the rows go on with features that not every recording has, such as the heart rate.
	IsInformed bool
}

// Recogniser classes the steps of a sequence. It is plain data, for a model file.
type Recogniser struct {
	Classes []string `json:"classes"`
	// Change is the probability that the class changes between two steps. With 0, each step is classed alone.
	Change float64        `json:"change"`
	Plain  classify.Model `json:"plain"`
	// Informed is nil if the training had too few sequences that were.
	Informed *classify.Model `json:"informed,omitempty"`
}

// Fits reports whether a recogniser from a file is whole, and takes rows of these widths.
func (r *Recogniser) Fits(plain, informed int) bool {
	fits := func(m *classify.Model, width int) bool {
		return m.Validate() == nil && m.Classes == len(r.Classes) && len(m.Scaler.Means) == width
	}
	return len(r.Classes) <= MaxClasses && r.Change >= 0 && r.Change < 1 && fits(&r.Plain, plain) && (r.Informed == nil || fits(r.Informed, informed))
}

// Load reads the job's model into weights, which then say whether they are whole.
func Load(job *analysis.Job, training *analysis.Descriptor, weights interface{ IsWhole() bool }, result *analysis.Result) (model.Card, error) {
	m, err := job.Model(job.File("model"))
	if err != nil {
		return m.Card, err
	}
	if m.Version != training.Version || json.Unmarshal(m.Weights, weights) != nil || !weights.IsWhole() {
		return m.Card, fmt.Errorf("%s: the model is damaged, or from another version; make it again with `ambula %s`", job.File("model").Path, training.Command())
	}
	if m.Simulated {
		result.Warn("the model was trained on simulated recordings, so its classes say nothing of a real person")
	}
	return m.Card, nil
}

// stepScores rates the classes for each step by itself.
func (r *Recogniser) stepScores(ctx context.Context, s Sequence) ([][]float64, error) {
	classifier := &r.Plain
	if s.IsInformed && r.Informed != nil {
		classifier = r.Informed
	}
	scores := make([][]float64, len(s.Features))
	for step, row := range s.Features {
		if row == nil {
			continue
		}
		err := ctx.Err()
		if err == nil {
			scores[step], err = classifier.Scores(row[:len(classifier.Scaler.Means)])
		}
		if err != nil {
			return nil, err
		}
		if classifier.Machine != nil {
			votesToOdds(scores[step])
		}
	}
	return scores, nil
}

// votesToOdds spreads the shares of an SVM's votes between pairs of classes. As
// they are, the winner leads by so little that smoothing would overrule it.
func votesToOdds(shares []float64) {
	const logOddsPerVote = 3
	votes, most := float64(len(shares)*(len(shares)-1)/2), slices.Max(shares)
	for class, share := range shares {
		shares[class] = math.Exp(logOddsPerVote * votes * (share - most))
	}
	floats.Scale(1/floats.Sum(shares), shares)
}

// Smooth weighs each step's scores with its neighbours', unless change is 0. It overwrites them.
func Smooth(scores [][]float64, change float64) [][]float64 {
	if change == 0 {
		return scores
	}
	for _, s := range scores {
		floats.Scale(1-doubt, s)
		floats.AddConst(doubt/float64(len(s)), s)
	}
	return learn.Smooth(scores, change)
}

// Best returns the class that scores highest in each step.
func Best(scores [][]float64) []int {
	states := slices.Repeat([]int{None}, len(scores))
	for step, s := range scores {
		if s != nil {
			states[step] = floats.MaxIdx(s)
		}
	}
	return states
}

// Recognise classes each step of a sequence.
func (r *Recogniser) Recognise(ctx context.Context, c Clock, s Sequence) (Timeline, error) {
	scores, err := r.stepScores(ctx, s)
	return Timeline{Clock: c, Names: r.Classes, States: Best(Smooth(scores, r.Change))}, err
}

// Doubt warns if much of a sequence is unlike anything in the training.
func (r *Recogniser) Doubt(result *analysis.Result, path string, s Sequence) {
	var strange, all float64
	for _, row := range s.Features {
		if row == nil {
			continue
		}
		z := r.Plain.Scaler.Apply(row)[0]
		if all++; floats.Dot(z, z) > strangeSDs*strangeSDs*float64(len(z)) {
			strange++
		}
	}
	if strange > all/10 {
		result.Warnf("%s: %.0f%% of it is unlike anything that the model was trained on; do not trust its classes", path, 100*strange/all)
	}
}
