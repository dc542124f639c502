package stats

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Reliability holds the intraclass correlations of a single measurement, in the
// forms of Shrout and Fleiss.
type Reliability struct {
	// OneWay is ICC(1,1): the occasions have no order that the subjects share.
	OneWay Estimate
	// Agreement is ICC(2,1), the usual one for test and retest: a shift from one
	// occasion to another counts against it.
	Agreement Estimate
	// Consistency is ICC(3,1), which forgives such a shift.
	Consistency Estimate
	// Subjects counts the complete rows.
	Subjects int
}

// ICC takes a row for each subject, with a value for each occasion or rater.
// It leaves out the rows that lack a value.
func ICC(rows [][]float64) (Reliability, error) {
	occasions := 0
	for _, row := range rows {
		occasions = max(occasions, len(row))
	}
	rows = slices.DeleteFunc(slices.Clone(rows), func(row []float64) bool { return len(Present(row)) < occasions })
	if len(rows) < 2 || occasions < 2 {
		return Reliability{}, fmt.Errorf("%w: ICC needs two subjects with two occasions each, and has %d with %d", ErrTooFew, len(rows), occasions)
	}
	n, k := float64(len(rows)), float64(occasions)
	subject, occasion, residual := meanSquares(rows)
	within := (occasion + residual*(n-1)) / n
	return Reliability{
		OneWay:      plainICC(subject, within, k, n-1, n*(k-1)),
		Agreement:   agreementICC(subject, occasion, residual, n, k),
		Consistency: plainICC(subject, residual, k, n-1, (n-1)*(k-1)),
		Subjects:    len(rows),
	}, nil
}

func meanSquares(rows [][]float64) (subject, occasion, residual float64) {
	n, k := float64(len(rows)), float64(len(rows[0]))
	grand, shifts := Mean(slices.Concat(rows...)), make([]float64, len(rows[0]))
	for j := range shifts {
		for _, row := range rows {
			shifts[j] += (row[j] - grand) / n
		}
		occasion += n * shifts[j] * shifts[j]
	}
	for _, row := range rows {
		mean := Mean(row)
		subject += k * (mean - grand) * (mean - grand)
		for j, v := range row {
			left := v - mean - shifts[j]
			residual += left * left
		}
	}
	return subject / (n - 1), occasion / (k - 1), residual / ((n - 1) * (k - 1))
}

func fCritical(df1, df2 float64) float64 {
	if !(df1 > 0 && df2 > 0 && finite(df1+df2)) {
		return math.NaN()
	}
	return distuv.F{D1: df1, D2: df2}.Quantile(1 - alpha/2)
}

func plainICC(subject, noise, k, df1, df2 float64) Estimate {
	icc := func(f float64) float64 { return ratio(f*subject-noise, f*subject+(k-1)*noise) }
	return Estimate{icc(1), icc(1 / fCritical(df1, df2)), icc(fCritical(df2, df1))}
}

// agreementICC takes its degrees of freedom from Satterthwaite's approximation.
func agreementICC(subject, occasion, residual, n, k float64) Estimate {
	icc := func(f float64) float64 {
		return ratio(f*subject-residual, f*subject+(k-1)*residual+k*(occasion-residual)/n)
	}
	r := icc(1)
	a, b := k*r*occasion, (n*(1+(k-1)*r)-k*r)*residual
	df := (k - 1) * (n - 1) * (a + b) * (a + b) / ((n-1)*a*a + b*b)
	return Estimate{r, icc(1 / fCritical(n-1, df)), icc(fCritical(df, n-1))}
}
