package synergies

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	// mergingShare is the coefficient above which a reference synergy is part of another.
	mergingShare = 0.3
	shuffles     = 200
)

func compare(ctx context.Context, result *analysis.Result, e envelopes, own, reference [][]float64, random *rand.Rand) error {
	partners, similarity := match(own, reference)
	merging, err := merge(ctx, own, reference)
	if err != nil {
		return err
	}
	cross, err := factor.Project(ctx, reference, e.rows)
	if err != nil {
		return err
	}
	chance, err := chanceSimilarity(ctx, own, reference, random)
	if err != nil {
		return err
	}
	result.Figure("matching", matchingFigure(e.muscles, own, reference, partners), "Each synergy beside the reference's that it is paired with. Bars of like height mean the same group of muscles.")
	result.Figure("merging", mergingFigure(merging), "Each row is built from the reference's synergies. Two or more numbers above 0.3 in a row mean that those have merged.")
	pairs := result.Table("matching", "Matching and merging", synergyColumn,
		analysis.Column{Name: "reference_synergy", Label: "Paired with"}, analysis.Column{Name: "cosine", Label: "Cosine"}, analysis.Column{Name: "correlation", Label: "Pearson's r"},
		analysis.Column{Name: "built_from", Label: "Built from"}, rebuiltMetric.Column())
	var merged, rebuilt float64
	for k, m := range merging {
		pair := []float64{float64(k + 1), math.NaN(), math.NaN(), math.NaN()}
		if p := partners[k]; p >= 0 {
			pair = []float64{float64(k + 1), float64(p + 1), cosine(own[k], reference[p]), stats.Correlation(own[k], reference[p])}
		}
		pairs.Row(append(analysis.Nums(pair...), analysis.Words(strings.Join(m.parts(), " and ")), analysis.Num(m.similarity))...)
		if rebuilt += m.similarity / float64(len(merging)); len(m.parts()) > 1 {
			merged++
		}
	}
	result.Add(referenceCountMetric, float64(len(reference)))
	result.Add(similarityMetric, similarity)
	result.Add(chanceMetric, chance)
	result.Add(mergedMetric, merged)
	result.Add(rebuiltMetric, rebuilt)
	result.Add(crossVAFMetric, 100*cross.VAF)
	return nil
}

func cosine(a, b []float64) float64 {
	return floats.Dot(a, b) / max(floats.Norm(a, 2)*floats.Norm(b, 2), math.SmallestNonzeroFloat64)
}

// match pairs synergies one to one, for the greatest mean cosine. One of own
// that is left over has the partner −1.
func match(own, reference [][]float64) (partners []int, meanCosine float64) {
	n := max(len(own), len(reference))
	cosines := learn.Matrix(n, n)
	for i, a := range own {
		for j, b := range reference {
			cosines[i][j] = cosine(a, b)
		}
	}
	// best[set] is the greatest sum with which the first rows can take that set of
	// columns. With at most maxRank of them, this is as quick as the Hungarian method.
	best, last := make([]float64, 1<<n), make([]int, 1<<n)
	for set := 1; set < len(best); set++ {
		best[set] = -1
		for j, c := range cosines[bits.OnesCount(uint(set))-1] {
			if set&(1<<j) != 0 && best[set^1<<j]+c > best[set] {
				best[set], last[set] = best[set^1<<j]+c, j
			}
		}
	}
	partners = make([]int, n)
	for i, set := n-1, len(best)-1; i >= 0; i, set = i-1, set^1<<last[set] {
		if partners[i] = last[set]; last[set] >= len(reference) {
			partners[i] = -1
		}
	}
	return partners[:len(own)], best[len(best)-1] / float64(min(len(own), len(reference)))
}

// chanceSimilarity is what matching reaches one time in twenty when the muscles are shuffled.
func chanceSimilarity(ctx context.Context, own, reference [][]float64, random *rand.Rand) (float64, error) {
	similarities := make([]float64, shuffles)
	for i := 0; i < shuffles && ctx.Err() == nil; i++ {
		var shuffled [][]float64
		for _, weights := range own {
			shuffled = append(shuffled, learn.Pick(weights, random.Perm(len(weights))))
		}
		_, similarities[i] = match(shuffled, reference)
	}
	return stats.Quantile(similarities, 0.95), ctx.Err()
}

// mixture is one synergy as a sum of the reference's.
type mixture struct {
	coefficients []float64
	similarity   float64
}

func merge(ctx context.Context, own, reference [][]float64) ([]mixture, error) {
	mixtures := make([]mixture, len(own))
	for k, weights := range own {
		f, err := factor.Project(ctx, reference, slices.Collect(slices.Chunk(weights, 1)))
		if err != nil {
			return nil, fmt.Errorf("merging: %w", err)
		}
		// The residual of a least-squares fit is at right angles to it, so VAF is the cosine squared.
		mixtures[k] = mixture{slices.Concat(f.Activations...), math.Sqrt(max(f.VAF, 0))}
	}
	return mixtures, nil
}

func (m mixture) parts() (numbers []string) {
	for k, c := range m.coefficients {
		if c > mergingShare {
			numbers = append(numbers, strconv.Itoa(k+1))
		}
	}
	return numbers
}
