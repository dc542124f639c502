package gaitclass

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const (
	maxWalks, maxClasses = 2000, 12
	// minPeople of a class leave some to learn from when one is held out.
	minPeople = 4
)

// cohort is the real walks of a training, with an entry for each in every slice but classes.
type cohort struct {
	classes  []string
	rows     []index.Row
	records  []*footforce.Record
	features [][]float64
	labels   []int
	people   []string
}

// fold makes names that differ only in letter case or spacing the same.
func fold(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), " ")) }

func (t *training) read(ctx context.Context, job *analysis.Job, result *analysis.Result) (*cohort, error) {
	f := job.File("index")
	columns := []string{"person|patient|subject|participant|id", "class|diagnosis|group|label", "file|walk|path"}
	if t.holdOut != "" {
		columns = append(columns, signal.KeyOf(t.holdOut))
	}
	list, err := job.Index(f, columns...)
	if err != nil {
		return nil, err
	} else if len(list.Rows) > maxWalks {
		return nil, fmt.Errorf("%s: its %d walks are past the limit of %d; list fewer", f.Path, len(list.Rows), maxWalks)
	}
	result.Warn(list.Warnings...)
	reading, err := t.reading.Options()
	if err != nil {
		return nil, err
	}
	walks, failures := make([]footforce.Walk, len(list.Rows)), make([]error, len(list.Rows))
	var done atomic.Int64
	err = learn.Each(ctx, len(walks), func(i int) error {
		path, err := list.Rows[i].Path("file")
		if err != nil {
			return err
		}
		job.Progress(readingShare*float64(done.Add(1))/float64(len(walks)), "reading the walks")
		if walks[i], failures[i] = footforce.ReadFile(path, reading); failures[i] != nil && !errors.Is(failures[i], footforce.ErrNoWalk) {
			return list.Rows[i].Errorf("%w", failures[i])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	markCopies(list.Rows, walks, failures)
	c := &cohort{}
	for i, row := range list.Rows {
		if failures[i] != nil {
			result.Warnf("%v; it was left out", failures[i])
		} else if err := c.add(row, &walks[i]); err != nil {
			return nil, err
		}
		result.Warn(walks[i].Warnings...)
	}
	if err := c.check(); err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	return c, nil
}

// markCopies fails each walk that repeats another, as it could be on both sides
// of a split. If their classes differ, nobody can tell which is right, and both fail.
func markCopies(rows []index.Row, walks []footforce.Walk, failures []error) {
	firsts := map[footforce.Cycle]int{}
	for i, row := range rows {
		if failures[i] != nil {
			continue
		}
		first, isCopy := firsts[walks[i].Mean]
		if !isCopy {
			firsts[walks[i].Mean] = i
			continue
		}
		failures[i] = row.Errorf("this is the same walk as %s", filepath.Base(rows[first].Text("file")))
		if fold(row.Text("class")) != fold(rows[first].Text("class")) {
			failures[first] = rows[first].Errorf("this is the same walk as %s, which has another class", filepath.Base(row.Text("file")))
		}
	}
}

func (c *cohort) add(row index.Row, walk *footforce.Walk) error {
	if walk.IsVirtual {
		return row.Errorf("this is a virtual record, which would leak its people into the test; list only real walks, as the training derives its own")
	}
	features := walk.Describe()
	if _, err := learn.Width([][]float64{features}); err != nil {
		return row.Errorf("its strides cannot be measured; check its insoles with `ambula inspect`")
	}
	label := c.class(row.Text("class"))
	if label < 0 {
		if label, c.classes = len(c.classes), append(c.classes, row.Text("class")); label == maxClasses {
			return row.Errorf("its class is past the limit of %d; join the rare ones", maxClasses)
		}
	}
	c.rows, c.records, c.features = append(c.rows, row), append(c.records, &walk.Record), append(c.features, features)
	c.labels, c.people = append(c.labels, label), append(c.people, fold(row.Text("person")))
	return nil
}

// class returns the label of a name, or −1.
func (c *cohort) class(name string) int {
	return slices.IndexFunc(c.classes, func(class string) bool { return fold(class) == fold(name) })
}

func (c *cohort) check() error {
	if len(c.classes) < 2 {
		return errors.New("it takes walks of two classes or more; list them in the column class")
	}
	for label, name := range c.classes {
		if people := distinct(learn.Pick(c.people, c.among(c.everyone(), label))); people < minPeople {
			return fmt.Errorf("the class %.40q has %d people, and it takes %d; add more, or check its spelling", name, people, minPeople)
		}
	}
	return nil
}

func (c *cohort) everyone() []int {
	walks := make([]int, len(c.labels))
	for i := range walks {
		walks[i] = i
	}
	return walks
}

// among returns those of the walks that have a label.
func (c *cohort) among(walks []int, label int) []int {
	return slices.DeleteFunc(slices.Clone(walks), func(i int) bool { return c.labels[i] != label })
}

func distinct(names []string) int { return len(slices.Compact(slices.Sorted(slices.Values(names)))) }

// split returns folds that keep each person on one side, and says how in words.
func (t *training) split(c *cohort, seed uint64) ([]learn.Fold, string, error) {
	people := distinct(c.people)
	if t.holdOut == "" {
		folds, err := learn.Folds(c.people, c.labels, min(t.folds, people), seed)
		return folds, fmt.Sprintf("%d-fold cross-validation of %d people, each wholly in one fold", len(folds), people), err
	}
	blocks, blockOf := make([]string, len(c.rows)), map[string]string{}
	for i, row := range c.rows {
		blocks[i] = fold(row.Text(signal.KeyOf(t.holdOut)))
		if before, isKnown := blockOf[c.people[i]]; isKnown && before != blocks[i] {
			return nil, "", fmt.Errorf("%.40q has more than one %.40s, and would be on both sides; hold out another column", row.Text("person"), t.holdOut)
		}
		blockOf[c.people[i]] = blocks[i]
	}
	if count := distinct(blocks); count < 2 || count > maxFolds {
		return nil, "", fmt.Errorf("--hold-out needs a column of 2 to %d different values, and %.40s has %d", maxFolds, t.holdOut, count)
	}
	folds, err := learn.Folds(blocks, c.labels, distinct(blocks), seed)
	for _, f := range folds {
		for label, name := range c.classes {
			if len(c.among(f.Train, label)) == 0 {
				return nil, "", fmt.Errorf("the class %.40q has only one %.40s, so none of it is left to learn from; hold out another column", name, t.holdOut)
			}
		}
	}
	return folds, fmt.Sprintf("%d people, with each %s held out in turn", people, t.holdOut), err
}
