package learn

import "github.com/ambula-rehab/ambula/internal/stats"

// Confusion counts examples by their true class, then by their predicted one.
// A share of no examples is NaN.
type Confusion [][]int

// NewConfusion counts the pairs truth[i], predicted[i], each below classes.
func NewConfusion(classes int, truth, predicted []int) Confusion {
	c := make(Confusion, classes)
	for i := range c {
		c[i] = make([]int, classes)
	}
	for i, class := range truth {
		c[class][predicted[i]]++
	}
	return c
}

func (c Confusion) size(class int) (n int) {
	for _, count := range c[class] {
		n += count
	}
	return n
}

// Total counts all examples.
func (c Confusion) Total() (n int) {
	for class := range c {
		n += c.size(class)
	}
	return n
}

// Accuracy is the share of examples that were classed rightly. Its interval takes
// them as independent, so it is too narrow if a person gave several.
func (c Confusion) Accuracy() stats.Estimate {
	right := 0
	for class := range c {
		right += c[class][class]
	}
	return stats.Wilson(right, c.Total())
}

// Recall is the accuracy within a true class: of two, the sensitivity or the specificity.
func (c Confusion) Recall(class int) stats.Estimate {
	return stats.Wilson(c[class][class], c.size(class))
}

// BalancedAccuracy is the mean recall of the classes that occur.
func (c Confusion) BalancedAccuracy() float64 {
	recalls := make([]float64, len(c))
	for class := range c {
		recalls[class] = c.Recall(class).Value
	}
	return stats.Mean(recalls)
}

// Chance is the accuracy of always naming the commonest class.
func (c Confusion) Chance() float64 {
	commonest := 0
	for class := range c {
		commonest = max(commonest, c.size(class))
	}
	return float64(commonest) / float64(c.Total())
}
