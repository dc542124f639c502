package learn

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Fold divides the indices of examples.
type Fold struct{ Train, Test []int }

// Pick returns the values at the indices.
func Pick[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

// MaxClasses bounds the labels.
const MaxClasses = 1000

// Classes returns one more than the greatest label. Labels count from 0.
func Classes(labels []int) (int, error) {
	classes := 0
	for i, label := range labels {
		if label < 0 || label >= MaxClasses {
			return 0, fmt.Errorf("example %d has class %d; classes count from 0 to %d", i+1, label, MaxClasses-1)
		}
		classes = max(classes, label+1)
	}
	return classes, nil
}

// Folds splits examples for k-fold cross-validation. All of one person's examples
// are tested in the same fold, so nobody is ever on both sides, and each class is
// spread as evenly as that allows. With k people, each is left out in turn.
func Folds[Person comparable](people []Person, labels []int, k int, seed uint64) ([]Fold, error) {
	classes, err := Classes(labels)
	if err != nil {
		return nil, err
	}
	if len(people) != len(labels) {
		return nil, fmt.Errorf("%d examples have a person, but %d have a class", len(people), len(labels))
	}
	type member struct {
		size, fold int
		counts     []float64
	}
	var members []*member
	byPerson, totals := map[Person]*member{}, make([]float64, classes)
	for i, person := range people {
		if byPerson[person] == nil {
			byPerson[person] = &member{counts: make([]float64, classes)}
			members = append(members, byPerson[person])
		}
		byPerson[person].size++
		byPerson[person].counts[labels[i]]++
		totals[labels[i]]++
	}
	if k < 2 || k > len(members) {
		return nil, fmt.Errorf("%d people cannot be split into %d folds; it takes two folds or more, and a person for each", len(members), k)
	}

	// People of about one size are dealt in a random order, the largest first.
	Random(seed, 0).Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	slices.SortStableFunc(members, func(a, b *member) int { return bits.Len(uint(b.size)) - bits.Len(uint(a.size)) })
	held, sizes := Matrix(k, classes), make([]int, k)
	for _, m := range members {
		crowding := make([]float64, k)
		for fold := range k {
			for class, count := range m.counts {
				crowding[fold] += count * held[fold][class] / max(totals[class]*totals[class], 1)
			}
			if cmp.Or(cmp.Compare(crowding[fold], crowding[m.fold]), sizes[fold]-sizes[m.fold]) < 0 {
				m.fold = fold
			}
		}
		floats.Add(held[m.fold], m.counts)
		sizes[m.fold] += m.size
	}

	folds := make([]Fold, k)
	for i, person := range people {
		for fold := range folds {
			if fold == byPerson[person].fold {
				folds[fold].Test = append(folds[fold].Test, i)
			} else {
				folds[fold].Train = append(folds[fold].Train, i)
			}
		}
	}
	return folds, nil
}
