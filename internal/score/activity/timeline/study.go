package timeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
)

const (
	// MaxFeatures bounds the numbers that describe a recording, or all those of a training.
	MaxFeatures   = 100_000_000
	maxRecordings = 2000
	readingShare  = 0.6
)

// ErrTooManyFeatures reports a training past MaxFeatures.
var ErrTooManyFeatures = fmt.Errorf("the recordings make more than %d features in all; list fewer, or shorter ones", MaxFeatures)

// ReadIndex reads the job's index, and then each of its files, on all cores.
func ReadIndex[T any](ctx context.Context, job *analysis.Job, result *analysis.Result, read func(path string, row index.Row) (T, error)) ([]index.Row, []T, error) {
	list, err := job.Index(job.File("index"), "person|patient|subject|participant|user|id", "file|recording|path")
	if err != nil {
		return nil, nil, err
	} else if len(list.Rows) > maxRecordings {
		return nil, nil, fmt.Errorf("%s: its %d recordings are past the limit of %d; list fewer", job.File("index").Path, len(list.Rows), maxRecordings)
	}
	result.Warn(list.Warnings...)
	all := make([]T, len(list.Rows))
	var done atomic.Int64
	return list.Rows, all, learn.Each(ctx, len(all), func(i int) error {
		path, err := list.Rows[i].Path("file")
		if err != nil {
			return err
		}
		if all[i], err = read(path, list.Rows[i]); err != nil {
			return list.Rows[i].Errorf("%w", err)
		}
		job.Progress(readingShare*float64(done.Add(1))/float64(len(all)), "reading the recordings")
		return nil
	})
}

// Recording is a row of an index, with its sequence and a label for each step, which may be empty.
type Recording struct {
	Row index.Row
	Sequence
	Labels []string
}

// Split is what a user says about the test.
type Split struct {
	Folds int
	Test  []string
}

// Params are --folds and --test.
func (s *Split) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Integer("folds", &s.Folds, 2, 100, "", "how many parts the people are split into for the test"),
		analysis.List("test", &s.Test, "test on this person instead, who is then left out of the model too"),
	}
}

// Method is how a recogniser is trained.
type Method struct {
	Trainer classify.Trainer
	// Plain counts the features that every sequence has.
	Plain int
	// MostExamples bounds those that the trainer gets, which are then taken at even steps from each class.
	MostExamples int
	Change       float64
}

// Study is the recordings of a training, split into units that are held out whole.
type Study struct {
	Method
	recordings []Recording
	classes    []string
	// labels and unitOf have an entry for each recording.
	labels [][]int
	unitOf []int
	// units are people or, if there is only one, that person's files.
	units   []string
	unit    string
	foldOf  []int
	folds   int
	isFinal bool
}

// NewStudy checks the recordings and splits them.
func NewStudy(recordings []Recording, method Method, split Split, seed uint64) (*Study, error) {
	s := &Study{Method: method, recordings: recordings, unit: "person"}
	if err := s.findClasses(); err != nil {
		return nil, err
	}
	if s.findUnits(); len(s.units) == 1 {
		s.unit = "file"
		s.findUnits()
	}
	if len(s.units) < 2 {
		return nil, errors.New("one recording leaves nothing to test on; list two people or more, or several days of one person")
	}
	if err := s.refuseCopies(); err != nil {
		return nil, err
	}
	if len(split.Test) > 0 {
		return s, s.holdOut(split.Test)
	}
	return s, s.deal(min(split.Folds, len(s.units)), seed)
}

func (s *Study) findClasses() error {
	for _, r := range s.recordings {
		usable := slices.Clone(r.Labels)
		for step, row := range r.Features {
			if row == nil {
				usable[step] = ""
			}
		}
		t, err := Labelled(Clock{}, usable, s.classes)
		if s.classes, s.labels = t.Names, append(s.labels, t.States); err != nil || len(s.classes) > MaxClasses {
			return fmt.Errorf("with %.80s there are more than %d classes; join or leave out the rare ones", r.Row.Text("file"), MaxClasses)
		} else if len(t.Bouts()) == 0 {
			return fmt.Errorf("%.80s has no stretch with a label; label it, or take it off the list", r.Row.Text("file"))
		}
	}
	if len(s.classes) < 2 {
		return fmt.Errorf("the only class is %.40q; it takes two or more", s.classes[0])
	}
	return nil
}

func (s *Study) findUnits() {
	s.units, s.unitOf = nil, nil
	for _, r := range s.recordings {
		unit := Find(s.units, r.Row.Text(s.unit))
		if unit == None {
			unit, s.units = len(s.units), append(s.units, r.Row.Text(s.unit))
		}
		s.unitOf = append(s.unitOf, unit)
	}
}

// refuseCopies keeps one recording from standing on both sides of a split.
func (s *Study) refuseCopies() error {
	for i, r := range s.recordings {
		for j, other := range s.recordings[:i] {
			if s.unitOf[i] != s.unitOf[j] && slices.EqualFunc(r.Features, other.Features, slices.Equal) {
				return fmt.Errorf("%.80s is the same recording as %.80s, and would be on both sides of the test; list it once", r.Row.Text("file"), other.Row.Text("file"))
			}
		}
	}
	return nil
}

func (s *Study) holdOut(names []string) error {
	s.folds, s.isFinal, s.foldOf = 1, true, slices.Repeat([]int{None}, len(s.units))
	for _, name := range names {
		unit := Find(s.units, name)
		if unit == None {
			return fmt.Errorf("there is no %s %.40q for --test; give it once for each, as the index spells them", s.unit, name)
		}
		s.foldOf[unit] = 0
	}
	return nil
}

func (s *Study) deal(count int, seed uint64) error {
	var units, labels []int
	for i, states := range s.labels {
		for _, label := range states {
			if label != None {
				units, labels = append(units, s.unitOf[i]), append(labels, label)
			}
		}
	}
	folds, err := learn.Folds(units, labels, count, seed)
	s.folds, s.foldOf = len(folds), make([]int, len(s.units))
	for fold, f := range folds {
		for _, example := range f.Test {
			s.foldOf[units[example]] = fold
		}
	}
	return err
}

// Split says in words how the study was split.
func (s *Study) Split() string {
	units := map[string]string{"person": "people", "file": "recordings of one person"}[s.unit]
	if !s.isFinal {
		return fmt.Sprintf("%d-fold cross-validation of %d %s, each wholly in one fold", s.folds, len(s.units), units)
	}
	trained := len(slices.DeleteFunc(slices.Clone(s.foldOf), func(fold int) bool { return fold == 0 }))
	return fmt.Sprintf("trained on %d %s, and tested on %d others", trained, units, len(s.units)-trained)
}

// examples returns the labelled steps outside a fold, by class.
func (s *Study) examples(fold int, onlyInformed bool) map[int][][]float64 {
	byClass := map[int][][]float64{}
	for i, r := range s.recordings {
		if s.foldOf[s.unitOf[i]] == fold || onlyInformed && !r.IsInformed {
			continue
		}
		for step, label := range s.labels[i] {
			if row := r.Features[step]; label != None && onlyInformed {
				byClass[label] = append(byClass[label], row)
			} else if label != None {
				byClass[label] = append(byClass[label], row[:s.Plain])
			}
		}
	}
	return byClass
}

func (s *Study) train(ctx context.Context, byClass map[int][][]float64) (classify.Model, error) {
	var examples [][]float64
	var labels []int
	for _, class := range slices.Sorted(maps.Keys(byClass)) {
		rows := byClass[class]
		count := min(len(rows), s.MostExamples/len(byClass))
		for i := range count {
			examples, labels = append(examples, rows[i*len(rows)/count]), append(labels, class)
		}
	}
	return s.Trainer.Train(ctx, examples, labels)
}

// fit trains on all that is outside a fold.
func (s *Study) fit(ctx context.Context, fold int) (r *Recogniser, err error) {
	all, informed, isInformed := s.examples(fold, false), s.examples(fold, true), true
	for class, name := range s.classes {
		if len(all[class]) == 0 {
			return nil, fmt.Errorf("all of the class %.40q is held out at once, which leaves none to learn from; check its spelling, leave it out, or add another %s that has it", name, s.unit)
		}
		isInformed = isInformed && 2*len(informed[class]) >= len(all[class])
	}
	r = &Recogniser{Classes: s.classes, Change: s.Change}
	if r.Plain, err = s.train(ctx, all); err == nil && isInformed {
		r.Informed = new(classify.Model)
		*r.Informed, err = s.train(ctx, informed)
	}
	return r, err
}

// IsTrainedOn reports whether a recording goes into the recogniser that Run returns.
func (s *Study) IsTrainedOn(recording int) bool {
	return !s.isFinal || s.foldOf[s.unitOf[recording]] == None
}

// Run tests on each fold and reports what it finds. It returns a recogniser
// that was trained on everyone, except those whom the user named for the test.
func (s *Study) Run(ctx context.Context, job *analysis.Job, target Target, result *analysis.Result) (*Recogniser, error) {
	job.Progress(readingShare, "training and testing")
	fitted, found := make([]*Recogniser, s.folds+1), make([]heldOut, len(s.recordings))
	if s.isFinal {
		fitted = fitted[:1]
	}
	err := learn.Each(ctx, len(fitted), func(fold int) (err error) {
		fitted[fold], err = s.fit(ctx, fold)
		for i, r := range s.recordings {
			if err == nil && s.foldOf[s.unitOf[i]] == fold {
				found[i], err = fitted[fold].test(ctx, r.Sequence)
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	s.report(result, target, found)
	return fitted[len(fitted)-1], nil
}
