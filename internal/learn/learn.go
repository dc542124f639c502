// Package learn holds what its subpackages share: standardising, folds that keep
// people together, and the confusion matrix. The methods are in factor (PCA, NMF,
// ICA), cluster, classify and fit.
//
// All that is random takes a seed, and all that is long takes a context. Results
// do not depend on the number of cores. No function changes its input, and all
// functions and fitted values are safe for concurrent use.
package learn

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
)

// Width returns the length that all rows share. It fails if they differ, are
// empty, or hold a value that is NaN or infinite.
func Width(rows [][]float64) (int, error) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return 0, errors.New("there are no values")
	}
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return 0, fmt.Errorf("row %d has %d values, but the first has %d", i+1, len(row), len(rows[0]))
		}
		for j, v := range row {
			if !present(v) {
				return 0, fmt.Errorf("value %d of row %d is %v", j+1, i+1, v)
			}
		}
	}
	return len(rows[0]), nil
}

func present(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Matrix returns rows of zeros that lie together in memory.
func Matrix(rows, columns int) [][]float64 {
	flat, matrix := make([]float64, rows*columns), make([][]float64, rows)
	for i := range matrix {
		matrix[i] = flat[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return matrix
}

// SquaredDistance is Euclid's, of two points with as many coordinates.
func SquaredDistance(a, b []float64) (sum float64) {
	b = b[:len(a)]
	// Four terms at a time, so that the additions do not all wait for each other.
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		w, x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		sum += (w*w + x*x) + (y*y + z*z)
	}
	for i, v := range a {
		sum += (v - b[i]) * (v - b[i])
	}
	return sum
}

// Random returns one of a seed's independent generators. Each parallel task takes
// its own, so that the order in which they run does not matter.
func Random(seed uint64, task int) *rand.Rand {
	mixer := rand.NewPCG(seed, uint64(task))
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}

// Each runs tasks 0 to n−1 on all cores, and returns the error of the first that
// fails. A task's panic is raised again in the caller, who may recover from it.
func Each(ctx context.Context, n int, task func(i int) error) error {
	var (
		workers sync.WaitGroup
		next    atomic.Int64
		failed  atomic.Bool
	)
	errs, panics := make([]error, n), make([]any, min(n, runtime.GOMAXPROCS(0)))
	for worker := range panics {
		workers.Go(func() {
			defer func() {
				if panics[worker] = recover(); panics[worker] != nil {
					failed.Store(true)
				}
			}()
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if errs[i] = task(i); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	for _, cause := range panics {
		if cause != nil {
			panic(cause)
		}
	}
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}
