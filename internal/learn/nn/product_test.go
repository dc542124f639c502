package nn

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/learn"
)

func useKernel(tb testing.TB, k kernel) {
	before := tile
	tile = k
	tb.Cleanup(func() { tile = before })
}

func kernels() map[string]kernel {
	return map[string]kernel{"fastest": fastestKernel(), "portable": portableTile}
}

func TestKernelsMultiplyAlikeInEveryShape(t *testing.T) {
	random := learn.Random(1, 0)
	for trial := range 60 {
		rows, columns := tileRows+random.IntN(14), tileColumns+random.IntN(30)
		w := walk{
			runs: 1 + random.IntN(3), steps: 1 + random.IntN(9), cRow: columns + random.IntN(3),
			aRow: 1 + random.IntN(9), aStep: 1 + random.IntN(9), aRun: random.IntN(50), bStep: random.IntN(50), bRun: random.IntN(50),
		}
		a, b := randomValues(400, trial), randomValues(600, -trial)
		var results [][]float32
		for _, k := range kernels() {
			useKernel(t, k)
			c := make([]float32, rows*w.cRow)
			multiply(c, a, b, rows, columns, &w)
			results = append(results, c)
		}
		if !slices.Equal(results[0], results[1]) {
			t.Fatalf("%+v: the kernels differ", w)
		}
		for at, got := range results[0] {
			i, j, want := at/w.cRow, at%w.cRow, 0.0
			for n := 0; n < w.runs*w.steps && j < columns; n++ {
				run, step := n/w.steps, n%w.steps
				want += float64(a[i*w.aRow+run*w.aRun+step*w.aStep]) * float64(b[j+run*w.bRun+step*w.bStep])
			}
			if math.Abs(float64(got)-want) > 1e-4 {
				t.Fatalf("%+v: row %d, column %d is %v, want %v", w, i, j, got, want)
			}
		}
	}
}

// Each x·y + z is so nearly halfway between two float32s that rounding through a float64 goes the wrong way.
func TestKernelsRoundOnce(t *testing.T) {
	for _, v := range [][3]float32{
		{1 + 0x1p-23, 0x1p-24 - 0x1p-47, 1 + 0x1p-23},
		{1 + 0x1p-23, -0x1p-24 + 0x1p-47, 1 + 0x1p-23},
		{-1 - 0x1p-23, 0x1p-24 - 0x1p-47, -1 - 0x1p-23},
		{0x1p-75 + 0x1p-98, 0x1p-75 - 0x1p-98, 0x1p-127 + 0x1p-149},
	} {
		x, y, z := float64(v[0]), float64(v[1]), float64(v[2])
		want, _ := new(big.Float).SetPrec(200).Add(big.NewFloat(x*y), big.NewFloat(z)).Float32()
		if float32(x*y+z) == want {
			t.Errorf("%x is not a hard case", v)
		}
		b := append(slices.Repeat([]float32{1}, tileColumns), slices.Repeat(v[1:2], tileColumns)...)
		for name, k := range kernels() {
			c := make([]float32, tileColumns)
			k(c, []float32{v[2], v[0]}, b, &walk{runs: 1, steps: 2, aStep: 1, bStep: tileColumns})
			if c[0] != want {
				t.Errorf("%s gives %x for %x, want %x", name, c[0], v, want)
			}
		}
	}
}

func TestAShortOperandNeverReachesAKernel(t *testing.T) {
	useKernel(t, func(_, _, _ []float32, _ *walk) { t.Error("the kernel ran") })
	defer func() {
		if recover() == nil {
			t.Error("want a panic")
		}
	}()
	c, b := make([]float32, tileRows*tileColumns), make([]float32, tileColumns)
	multiply(c, c[:tileRows-1], b, tileRows, tileColumns, &walk{runs: 1, steps: 1, aRow: 1, cRow: tileColumns})
}

// onBothPaths runs a test with the assembly, where there is any, and without.
func onBothPaths(t *testing.T, test func(t *testing.T)) {
	t.Run("fastest", test)
	defer func(was bool) { IsAccelerated = was }(IsAccelerated)
	IsAccelerated = false
	t.Run("portable", test)
}

func TestRowsAreCombinedAndDottedInEveryShape(t *testing.T) {
	random, rows := learn.Random(1, 0), learn.Matrix(12, 90)
	for _, row := range rows {
		for i := range row {
			row[i] = float64(random.IntN(19) - 9) // whole, so that sums are exact in any order
		}
	}
	onBothPaths(t, func(t *testing.T) {
		for count := range 10 {
			for n := range 80 {
				from, weights, x := n%7, rows[10][:count], rows[11][:n]
				// The last of each must stay as it is.
				got, want := slices.Repeat([]float64{7}, n+1), append(make([]float64, n), 7)
				gotDots, wantDots := slices.Repeat([]float64{7}, count+1), slices.Repeat([]float64{7}, count+1)
				for j := range n {
					for i, weight := range weights {
						want[j] += weight * rows[i][from+j]
						wantDots[i] += x[j] * rows[i][from+j]
					}
					want[j] = max(want[j], -20)
				}
				Combine(got[:n], weights, rows, from, -20)
				AddDots(gotDots[:count], x, rows, from)
				if !slices.Equal(got, want) || !slices.Equal(gotDots, wantDots) {
					t.Fatalf("%d rows of %d: got %v and %v, want %v and %v", count, n, got, gotDots, want, wantDots)
				}
			}
		}
	})
}

func TestAShortRowNeverReachesTheAssembly(t *testing.T) {
	rows := [][]float64{make([]float64, 9), make([]float64, 8)}
	for name, call := range map[string]func(){
		"Combine": func() { Combine(make([]float64, 8), make([]float64, 2), rows, 1, 0) },
		"AddDots": func() { AddDots(make([]float64, 2), make([]float64, 8), rows, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func TestExpAndTanhMatchTheLibrary(t *testing.T) {
	random, x := learn.Random(1, 0), []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, 1e300, -1e300, 1e-300}
	for range 4000 {
		x = append(x, random.NormFloat64()*math.Pow(10, 5*random.Float64()-2))
	}
	onBothPaths(t, func(t *testing.T) {
		exps, tanhs := slices.Clone(x), slices.Clone(x)
		Exp(exps)
		Tanh(tanhs)
		if !math.IsNaN(exps[0]) || !math.IsNaN(tanhs[0]) {
			t.Errorf("NaN gave %v and %v", exps[0], tanhs[0])
		}
		for i := 1; i < len(x); i++ {
			if !(math.Abs(exps[i]/math.Exp(min(max(x[i], -600), 600))-1) < 1e-15 && math.Abs(tanhs[i]-math.Tanh(x[i])) < 1e-15) {
				t.Fatalf("%v gave %v and %v", x[i], exps[i], tanhs[i])
			}
		}
	})
}
