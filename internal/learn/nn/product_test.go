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
