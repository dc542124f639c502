package factor

import "gonum.org/v1/gonum/floats"

// These two loops are where NMF and ICA spend their time. Each takes four rows a
// pass, to load and store less, over a block of samples that stays in the cache.

const blockSamples = 512

// combine sets out to Σ weights[i]·rows[i][from:].
func combine(out, weights []float64, rows [][]float64, from int) {
	clear(out)
	n, i := len(out), 0
	for ; i+4 <= len(weights); i += 4 {
		a, b, c, d := rows[i][from:][:n], rows[i+1][from:][:n], rows[i+2][from:][:n], rows[i+3][from:][:n]
		wa, wb, wc, wd := weights[i], weights[i+1], weights[i+2], weights[i+3]
		for t := range out {
			out[t] += (wa*a[t] + wb*b[t]) + (wc*c[t] + wd*d[t])
		}
	}
	for ; i < len(weights); i++ {
		floats.AddScaled(out, weights[i], rows[i][from:][:n])
	}
}

// addDots adds the dot product of x and rows[i][from:] to each sums[i].
func addDots(sums, x []float64, rows [][]float64, from int) {
	n, i := len(x), 0
	for ; i+4 <= len(sums); i += 4 {
		a, b, c, d := rows[i][from:][:n], rows[i+1][from:][:n], rows[i+2][from:][:n], rows[i+3][from:][:n]
		var sa, sb, sc, sd float64
		for t, v := range x {
			sa, sb, sc, sd = sa+v*a[t], sb+v*b[t], sc+v*c[t], sd+v*d[t]
		}
		sums[i], sums[i+1], sums[i+2], sums[i+3] = sums[i]+sa, sums[i+1]+sb, sums[i+2]+sc, sums[i+3]+sd
	}
	for ; i < len(sums); i++ {
		sums[i] += floats.Dot(x, rows[i][from:][:n])
	}
}
