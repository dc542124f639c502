package nn

// filter is the place among the weights of a 3×3 convolution, laid out by row, column, input and output.
type filter struct{ at, inputs, outputs int }

func (f filter) size() int { return 9 * f.inputs * f.outputs }

func (f filter) of(weights []float32) []float32 { return weights[f.at:][:f.size()] }

// turn mirrors the filter and swaps its inputs and outputs, so that convolving with it carries slopes back.
func (f filter) turn(turned, weights []float32) {
	turned, weights = f.of(turned), f.of(weights)
	n := f.inputs * f.outputs
	for tap := range 9 {
		from, to := weights[tap*n:][:n], turned[(8-tap)*n:][:n]
		for i := range f.inputs {
			for o, w := range from[i*f.outputs:][:f.outputs] {
				to[o*f.inputs+i] = w
			}
		}
	}
}

type convolution struct {
	filter
	in, out node
}

func (l convolution) forward(weights []float32) { convolve(l.out.tensor, l.in.tensor, l.of(weights)) }

func (l convolution) backward(p parameters) {
	w := walk{
		runs: l.in.side, steps: l.in.side, cRow: l.outputs,
		aRow: 1, aStep: l.inputs, aRun: l.in.stride(),
		bStep: l.outputs, bRun: l.out.stride(),
	}
	for row := range 3 {
		multiply(l.of(p.slopes)[row*l.size()/3:], l.in.from(-1, row-1), l.out.slope.from(0, 0), 3*l.inputs, l.outputs, &w)
	}
	if l.in.slope.values != nil {
		convolve(l.in.slope, l.out.slope, l.of(p.turned))
	}
}

// convolve takes each row of a patch as a run, since its three pixels lie together.
func convolve(out, in tensor, weights []float32) {
	w := walk{
		runs: 3, steps: 3 * in.channels, cRow: out.channels,
		aRow: in.channels, aStep: 1, aRun: in.stride(),
		bStep: out.channels, bRun: 3 * in.channels * out.channels,
	}
	for y := range out.side {
		multiply(out.from(0, y), in.from(-1, y-1), weights, out.side, out.channels, &w)
	}
}
