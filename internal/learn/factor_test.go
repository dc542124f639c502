package learn_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func product(a, b [][]float64) [][]float64 {
	c := learn.Matrix(len(a), len(b[0]))
	for i, row := range a {
		for k, v := range row {
			floats.AddScaled(c[i], v, b[k])
		}
	}
	return c
}

func transposed(a [][]float64) [][]float64 {
	b := learn.Matrix(len(a[0]), len(a))
	for i, row := range a {
		for j, v := range row {
			b[j][i] = v
		}
	}
	return b
}

func mixed(examples, features, rank int) [][]float64 {
	m := product(noise(examples, rank, 1, 1), noise(rank, features, 2, 3))
	for i, row := range noise(examples, features, 3, 1) {
		floats.AddScaled(m[i], 0.2, row)
	}
	return m
}

// sameAxes allows any order and sign.
func sameAxes(t *testing.T, what string, got, want [][]float64, tolerance float64) {
	t.Helper()
	for _, axis := range want {
		opposite := floats.ScaleTo(make([]float64, len(axis)), -1, axis)
		if len(got) != len(want) || !slices.ContainsFunc(got, func(g []float64) bool {
			return floats.EqualApprox(g, axis, tolerance) || floats.EqualApprox(g, opposite, tolerance)
		}) {
			t.Errorf("%s: %.5g is not among %.5g", what, axis, got)
		}
	}
}

func TestPCAAndVarimaxMatchScikitLearn(t *testing.T) {
	p := must(factor.FitPCA(mixed(200, 8, 3), false))
	sameAxes(t, "components", p.Components, expected().PCA.Components, 1e-9)
	near(t, "variances", p.Variances, expected().PCA.Variances, 1e-9)
	near(t, "shares", p.Shares, expected().PCA.Shares, 1e-9)
	for kaiser, want := range map[bool][][]float64{false: expected().Varimax, true: expected().KaiserVarimax} {
		rotated, rotation := factor.Varimax(p.Loadings(3), kaiser)
		sameAxes(t, "varimax", rotated, want, 1e-6)
		near(t, "rotation", slices.Concat(product(rotation, p.Loadings(3))...), slices.Concat(rotated...), 1e-9)
	}
}

func TestStandardisedLoadingsAreCorrelations(t *testing.T) {
	examples := mixed(50, 4, 2)
	p := must(factor.FitPCA(examples, true))
	var scores, correlations []float64
	for _, example := range examples {
		scores = append(scores, p.Scores(example, 1)...)
	}
	for _, feature := range transposed(examples) {
		correlations = append(correlations, stats.Correlation(scores, feature))
	}
	near(t, "loadings", p.Loadings(1)[0], correlations, 1e-9)
}

func TestNMFMatchesScikitLearn(t *testing.T) {
	channels := transposed(mixed(200, 8, 3))
	data := slices.Concat(channels...)
	for i, want := range expected().VAF {
		f := steady(t, func(ctx context.Context) (factor.Factors, error) {
			return factor.NMF{Rank: i + 1, Restarts: 4}.Fit(ctx, channels)
		})
		near(t, "VAF", []float64{f.VAF}, []float64{want}, 2e-5)
		miss := learn.SquaredDistance(data, slices.Concat(product(transposed(f.Weights), f.Activations)...))
		near(t, "VAF, R² and length of the factors", []float64{f.VAF, f.R2, floats.Norm(f.Weights[i], 2)},
			[]float64{1 - miss/floats.Dot(data, data), 1 - miss/math.Pow(stats.SD(data), 2)/float64(len(data)-1), 1}, 1e-9)
		if slices.Min(slices.Concat(append(f.Weights, f.Activations...)...)) < 0 {
			t.Error("a factor is negative")
		}
	}
}

func TestNMFRecoversSparseFactorsOfALongRecording(t *testing.T) {
	weights := [][]float64{{0.6, 0.8, 0, 0, 0}, {0, 0, 1, 0, 0}, {0, 0.6, 0, 0.8, 0}}
	f := must(factor.NMF{Rank: 3, Tolerance: 1e-12}.Fit(t.Context(), product(transposed(weights), noise(3, 1300, 1, 6))))
	sameAxes(t, "weights", f.Weights, weights, 1e-3)
}

func TestICAMatchesScikitLearn(t *testing.T) {
	sources := [][]float64{noise(3, 2000, 4, 1)[0], noise(3, 2000, 4, 4)[1], noise(3, 2000, 4, 9)[2]}
	channels := product(noise(4, 3, 5, 1), sources)
	m := steady(t, func(ctx context.Context) (factor.Mixture, error) { return factor.ICA{}.Fit(ctx, channels) })
	sameAxes(t, "mixing", m.Mixing, expected().Mixing, 1e-3)
	for i := range m.Mixing {
		if !m.Converged || !slices.ContainsFunc(sources, func(s []float64) bool { return stats.Correlation(s, m.Source(i, channels)) > 0.99 }) {
			t.Errorf("source %d is none of the true ones; converged: %v", i, m.Converged)
		}
	}
}

func TestFactorsRefuseUnusableData(t *testing.T) {
	for _, rows := range [][][]float64{nil, {{}}, {{1, 2, 3}, {1}}, {{1, 2, 3}, {1, 2, math.NaN()}}, {{2, 2, 2}, {2, 2, 2}}} {
		_, pca := factor.FitPCA(rows, true)
		_, nmf := factor.NMF{Rank: 1}.Fit(t.Context(), rows)
		_, ica := factor.ICA{}.Fit(t.Context(), rows)
		if pca == nil || nmf == nil || ica == nil {
			t.Errorf("%v: PCA %v, NMF %v, ICA %v", rows, pca, nmf, ica)
		}
	}
	if _, err := (factor.NMF{Rank: 1}).Fit(t.Context(), [][]float64{{1, -1}}); err == nil {
		t.Error("NMF took a negative value")
	}
}

func BenchmarkNMF(b *testing.B) {
	channels := transposed(mixed(6000, 13, 5))
	for b.Loop() {
		must(factor.NMF{Rank: 5}.Fit(b.Context(), channels))
	}
}

func BenchmarkICA(b *testing.B) {
	channels := product(noise(16, 16, 5, 1), noise(16, 20_000, 4, 5))
	for b.Loop() {
		must(factor.ICA{}.Fit(b.Context(), channels))
	}
}
