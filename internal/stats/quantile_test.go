package stats_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/stats"
)

func TestQuantileMatchesNumPy(t *testing.T) {
	values := []float64{7, -2, 3.5, 10, 3.5, 0}
	before := slices.Clone(values)
	for p, want := range map[float64]float64{0: -2, 0.1: -1, 0.25: 0.875, 0.5: 3.5, 0.99: 9.85, 1: 10} {
		if got := stats.Quantile(values, p); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("Quantile(%v) = %v, want %v", p, got, want)
		}
	}
	if !slices.Equal(values, before) {
		t.Errorf("the input became %v", values)
	}
	if got := stats.Quantile([]float64{4}, 0.3); got != 4 {
		t.Errorf("a lone 4 gave %v", got)
	}
}

func TestQuantileIsNaNWithoutAnAnswer(t *testing.T) {
	for _, c := range []struct {
		values []float64
		p      float64
	}{{nil, 0.5}, {[]float64{1, math.NaN(), 2}, 1}, {[]float64{1}, -0.1}, {[]float64{1}, 50}, {[]float64{1}, math.NaN()}} {
		if got := stats.Quantile(c.values, c.p); !math.IsNaN(got) {
			t.Errorf("Quantile(%v, %v) = %v", c.values, c.p, got)
		}
	}
}
