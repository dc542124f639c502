package nn

// tensor is a square of pixels with their channels together, inside a border of zeros one pixel wide.
type tensor struct {
	side, channels int
	values         []float32
}

func newTensor(side, channels int) tensor {
	return tensor{side, channels, make([]float32, (side+2)*(side+2)*channels)}
}

func (t tensor) stride() int { return (t.side + 2) * t.channels }

// from returns all values from a pixel on. The border is at −1 and at side.
func (t tensor) from(x, y int) []float32 { return t.values[(y+1)*t.stride()+(x+1)*t.channels:] }

func (t tensor) pixel(x, y int) []float32 { return t.from(x, y)[:t.channels] }

// node is a tensor and, in training, the slope of the loss along each of its values.
type node struct {
	tensor
	slope tensor
}

// A layer computes one node from earlier ones. Layers go backward in the reverse
// order. The first to reach a node sets its slope, and only pooling comes second.
type layer interface {
	forward(weights []float32)
	backward(p parameters)
}

// parameters are laid out alike: the weights, the same with each filter turned
// for the way back, and the slope of the loss along each weight.
type parameters struct{ weights, turned, slopes []float32 }

// pooling keeps the greatest of each 2×2 pixels.
type pooling struct{ in, out node }

func (l pooling) forward([]float32) {
	for y := range l.out.side {
		for x := range l.out.side {
			out := l.out.pixel(x, y)
			upper, lower, n := l.in.from(2*x, 2*y), l.in.from(2*x, 2*y+1), len(out)
			for c := range out {
				out[c] = max(upper[c], upper[n+c], lower[c], lower[n+c])
			}
		}
	}
}

func (l pooling) backward(parameters) {
	n, stride := l.in.channels, l.in.stride()
	for y := range l.out.side {
		for x := range l.out.side {
			in, inSlope, slope := l.in.from(2*x, 2*y), l.in.slope.from(2*x, 2*y), l.out.slope.pixel(x, y)
			for c, greatest := range l.out.pixel(x, y) {
				at := c
				if in[at] != greatest && in[at+n] != greatest {
					at += stride
				}
				if in[at] != greatest {
					at += n
				}
				inSlope[at] += slope[c]
			}
		}
	}
}

// joining doubles the side of a coarse node, and sets its channels after those of a fine one.
type joining struct{ fine, coarse, out node }

func (l joining) forward([]float32) {
	for y := range l.out.side {
		for x := range l.out.side {
			out := l.out.pixel(x, y)
			copy(out[copy(out, l.fine.pixel(x, y)):], l.coarse.pixel(x/2, y/2))
		}
	}
}

func (l joining) backward(parameters) {
	clear(l.coarse.slope.values)
	for y := range l.out.side {
		for x := range l.out.side {
			slope := l.out.slope.pixel(x, y)
			add(l.coarse.slope.pixel(x/2, y/2), slope[copy(l.fine.slope.pixel(x, y), slope):])
		}
	}
}

func add(to, values []float32) {
	for i, v := range values[:len(to)] {
		to[i] += v
	}
}
