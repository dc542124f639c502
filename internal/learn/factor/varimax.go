package factor

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
)

// Varimax rotates components, a row each, so that every feature loads on as few
// as it can. With kaiser, all features count the same whatever their size, as is
// the default of SPSS, R and MATLAB.
//
// Row i of rotated is Σ rotation[i][j]·loadings[j], and scores turn the same way.
// The rows are in order of size, each with its largest entry positive.
func Varimax(loadings [][]float64, kaiser bool) (rotated, rotation [][]float64) {
	if len(loadings) == 0 {
		return nil, nil
	}
	k, features := len(loadings), len(loadings[0])
	lengths := make([]float64, features)
	for _, row := range loadings {
		for j, v := range row {
			lengths[j] = math.Hypot(lengths[j], v)
		}
	}
	for j, length := range lengths {
		if !kaiser || length < 1e-150 {
			lengths[j] = 1
		}
	}
	// Each row carries its row of the rotation behind it.
	rows := learn.Matrix(k, features+k)
	for i, row := range rows {
		floats.DivTo(row[:features], loadings[i], lengths)
		row[features+i] = 1
	}
	for sweep, largest := 0, 1.0; sweep < 1000 && largest > 1e-12; sweep++ {
		largest = 0
		for i, a := range rows {
			for _, b := range rows[i+1:] {
				angle := bestTurn(a[:features], b[:features])
				sin, cos := math.Sincos(angle)
				for j := range a {
					a[j], b[j] = cos*a[j]+sin*b[j], cos*b[j]-sin*a[j]
				}
				largest = max(largest, math.Abs(angle))
			}
		}
	}
	for _, row := range rows {
		floats.Mul(row[:features], lengths)
		floats.Scale(leadingSign(row[:features]), row)
	}
	slices.SortStableFunc(rows, func(a, b []float64) int {
		return cmp.Compare(floats.Norm(b[:features], 2), floats.Norm(a[:features], 2))
	})
	for _, row := range rows {
		rotated, rotation = append(rotated, row[:features:features]), append(rotation, row[features:])
	}
	return rotated, rotation
}

// bestTurn is Kaiser's angle for a pair of components.
func bestTurn(a, b []float64) float64 {
	var sum, squares complex128
	for j := range a {
		z := complex(a[j], b[j]) * complex(a[j], b[j])
		sum, squares = sum+z, squares+z*z
	}
	return cmplx.Phase(squares-sum*sum/complex(float64(len(a)), 0)) / 4
}
