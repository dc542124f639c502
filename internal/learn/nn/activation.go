package nn

import "math"

const (
	groupChannels = 8
	varianceFloor = 1e-5
)

// activation is group normalisation (Wu and He, 2018) and a rectifier. Unlike batch
// normalisation it keeps examples apart, so each can run on its own core.
// Its weights are a gain for each channel, less one, and then a shift for each.
type activation struct {
	at      int
	in, out node
	// means and scales are those of each group, from the last forward pass.
	means, scales []float32
}

type group = [groupChannels]float32

func (l activation) groupAt(weights []float32, g int) (gains, shifts *group) {
	at := l.at + g*groupChannels
	return (*group)(weights[at:]), (*group)(weights[at+l.in.channels:])
}

func (l activation) count() float32 { return float32(l.in.side * l.in.side * groupChannels) }

func (l activation) measure(g int) (mean, scale float32) {
	var sum, squares float64
	n := l.in.channels
	for y := range l.in.side {
		var rowSum, rowSquares float32
		row := l.in.from(0, y)
		for at := g * groupChannels; at < l.in.side*n; at += n {
			v := (*group)(row[at:])
			rowSum += v[0] + v[1] + v[2] + v[3] + v[4] + v[5] + v[6] + v[7]
			rowSquares += v[0]*v[0] + v[1]*v[1] + v[2]*v[2] + v[3]*v[3] + v[4]*v[4] + v[5]*v[5] + v[6]*v[6] + v[7]*v[7]
		}
		sum, squares = sum+float64(rowSum), squares+float64(rowSquares)
	}
	sum, squares = sum/float64(l.count()), squares/float64(l.count())
	return float32(sum), float32(1 / math.Sqrt(max(0, squares-sum*sum)+varianceFloor))
}

func (l activation) forward(weights []float32) {
	n := l.in.channels
	for g := range l.means {
		l.means[g], l.scales[g] = l.measure(g)
		gains, shifts := l.groupAt(weights, g)
		var times, plus group
		for c := range times {
			times[c] = (1 + gains[c]) * l.scales[g]
			plus[c] = shifts[c] - l.means[g]*times[c]
		}
		for y := range l.in.side {
			inRow, outRow := l.in.from(0, y), l.out.from(0, y)
			for at := g * groupChannels; at < l.in.side*n; at += n {
				in, out := (*group)(inRow[at:]), (*group)(outRow[at:])
				for c := range out {
					out[c] = rectify(in[c]*times[c] + plus[c])
				}
			}
		}
	}
}

func (l activation) backward(p parameters) {
	n := l.in.channels
	for g, mean := range l.means {
		gains, _ := l.groupAt(p.weights, g)
		gainSlopes, shiftSlopes := l.groupAt(p.slopes, g)
		*gainSlopes, *shiftSlopes = l.gate(g)
		var times group
		var alongMean, alongSpread float32
		for c := range times {
			times[c] = (1 + gains[c]) * l.scales[g]
			alongMean += times[c] * shiftSlopes[c] / l.count()
			alongSpread += times[c] * gainSlopes[c] * l.scales[g] / l.count()
		}
		alongMean -= mean * alongSpread
		for y := range l.in.side {
			inRow, slopeRow := l.in.from(0, y), l.in.slope.from(0, y)
			for at := g * groupChannels; at < l.in.side*n; at += n {
				in, slope := (*group)(inRow[at:]), (*group)(slopeRow[at:])
				for c := range slope {
					slope[c] = slope[c]*times[c] - in[c]*alongSpread - alongMean
				}
			}
		}
	}
}

// gate passes a group's slopes back through the rectifier, and sums them for its gains and shifts.
func (l activation) gate(g int) (gainSlopes, shiftSlopes group) {
	n, mean := l.in.channels, l.means[g]
	for y := range l.in.side {
		inRow, outRow, fromRow, toRow := l.in.from(0, y), l.out.from(0, y), l.out.slope.from(0, y), l.in.slope.from(0, y)
		for at := g * groupChannels; at < l.in.side*n; at += n {
			in, out, from, to := (*group)(inRow[at:]), (*group)(outRow[at:]), (*group)(fromRow[at:]), (*group)(toRow[at:])
			for c := range to {
				slope := unlessZero(from[c], out[c])
				to[c] = slope
				shiftSlopes[c] += slope
				gainSlopes[c] += slope * (in[c] - mean)
			}
		}
	}
	for c := range gainSlopes {
		gainSlopes[c] *= l.scales[g]
	}
	return gainSlopes, shiftSlopes
}

// rectify and unlessZero work on bits, as a branch here would be mispredicted half of the time.
func rectify(v float32) float32 {
	bits := math.Float32bits(v)
	return math.Float32frombits(bits &^ uint32(int32(bits)>>31))
}

func unlessZero(v, rectified float32) float32 {
	return math.Float32frombits(math.Float32bits(v) & uint32(-int32(math.Float32bits(rectified))>>31))
}
