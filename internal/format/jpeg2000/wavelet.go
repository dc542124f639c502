package jpeg2000

import "image"

// synthesise undoes the wavelet transform of a tile in place (annex F).
func synthesise(samples []float32, tile image.Rectangle, levels int, isReversible bool) {
	buffer := make([]float32, max(tile.Dx(), tile.Dy())+2)
	// along filters count samples that lie a stride apart, of which the first has this coordinate.
	along := func(samples []float32, stride, count, first int) {
		line := buffer[:count+2]
		for i := range count {
			line[i+1] = samples[i*stride]
		}
		filter(line, first&1, isReversible)
		for i := range count {
			samples[i*stride] = line[i+1]
		}
	}
	for level := levels - 1; level >= 0; level-- {
		r, across, down := shrink(tile, level), 1<<level, tile.Dx()<<level
		if r.Empty() {
			continue
		}
		corner := r.Min.Mul(1 << level).Sub(tile.Min)
		start := corner.Y*tile.Dx() + corner.X
		for y := range r.Dy() {
			along(samples[start+y*down:], across, r.Dx(), r.Min.X)
		}
		for x := range r.Dx() {
			along(samples[start+x*across:], down, r.Dy(), r.Min.Y)
		}
	}
}

// filter works on a line with a spare sample at each end. Low-pass coefficients have even coordinates.
func filter(line []float32, parity int, isReversible bool) {
	last, low, high := len(line)-2, 1+parity, 2-parity
	if last == 1 {
		line[1] /= float32(1 + parity)
		return
	}
	mirror := func() { line[0], line[last+1] = line[2], line[last-1] }
	if isReversible {
		mirror()
		for i := low; i <= last; i += 2 {
			line[i] -= float32(int32(line[i-1]+line[i+1]+2) >> 2)
		}
		mirror()
		for i := high; i <= last; i += 2 {
			line[i] += float32(int32(line[i-1]+line[i+1]) >> 1)
		}
		return
	}
	const scale = 1.230174104914001
	for i := 1; i <= last; i++ {
		line[i] *= [2]float32{scale, 1 / scale}[(i-low)&1]
	}
	for step, weight := range [4]float32{0.443506852043971, 0.882911075530934, -0.052980118572961, -1.586134342059924} {
		mirror()
		for i := [2]int{low, high}[step%2]; i <= last; i += 2 {
			line[i] -= weight * (line[i-1] + line[i+1])
		}
	}
}
