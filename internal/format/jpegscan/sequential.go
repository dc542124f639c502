package jpegscan

import "math"

// zigzag is the place in a block of each coefficient, in the order of the stream.
var zigzag = func() (order [64]int) {
	i := 0
	for diagonal := range 15 {
		for k := max(0, diagonal-7); k <= min(7, diagonal); k++ {
			row := k
			if diagonal%2 == 0 {
				row = diagonal - k
			}
			order[i] = 8*row + diagonal - row
			i++
		}
	}
	return order
}()

// cosines holds the basis of the transform, by position and then frequency.
var cosines = func() (basis [8][8]float64) {
	for x := range basis {
		for u := range basis {
			basis[x][u] = math.Cos(float64((2*x+1)*u)*math.Pi/16) / 2
		}
		basis[x][0] /= math.Sqrt2
	}
	return basis
}()

func (d *decoder) parseSteps(body []byte) error {
	for len(body) > 0 {
		size := 1 + int(body[0]>>4)
		if size > 2 || len(body) < 1+64*size {
			return ErrDamaged
		}
		var steps [64]float64
		for i := range steps {
			steps[i] = float64(Number(body[1+i*size:][:size]))
		}
		d.steps[body[0]&15], body = &steps, body[1+64*size:]
	}
	return nil
}

// sequential follows annex F, for one component.
func (d *decoder) sequential(scan Scan, intervals [][]byte) error {
	dc, ac, steps := d.huffman[scan.Tables[0]>>4], d.huffman[0x10|scan.Tables[0]&15], d.steps[d.stepsID]
	if dc == nil || ac == nil || steps == nil {
		return ErrDamaged
	}
	across := (d.Width + 7) / 8
	var b bits
	var level int32
	for n := range across * ((d.Height + 7) / 8) {
		if n == 0 || d.restart > 0 && n%d.restart == 0 {
			if len(intervals) == 0 {
				return ErrCut
			}
			b, intervals, level = bits{data: intervals[0]}, intervals[1:], 0
		}
		level += b.difference(b.symbol(dc))
		block := [64]float64{float64(level) * steps[0]}
		for k := 1; k < len(block); k++ {
			const sixteenZeros = 0xF0
			symbol := b.symbol(ac)
			if symbol&15 == 0 && symbol != sixteenZeros {
				break
			}
			if k += symbol >> 4; k >= len(block) {
				return ErrDamaged
			}
			block[zigzag[k]] = float64(b.difference(symbol&15)) * steps[k]
		}
		if err := b.err(); err != nil {
			return err
		}
		d.put(transposedInverse(transposedInverse(&block)), n%across*8, n/across*8)
	}
	return nil
}

// transposedInverse undoes the transform along rows, and writes them as columns.
func transposedInverse(block *[64]float64) *[64]float64 {
	var out [64]float64
	for i, coefficient := range block {
		if coefficient != 0 {
			for x := range 8 {
				out[8*x+i/8] += coefficient * cosines[x][i%8]
			}
		}
	}
	return &out
}

func (d *decoder) put(block *[64]float64, left, top int) {
	white := float64(int(1)<<d.precision - 1)
	for y := range min(8, d.Height-top) {
		for x := range min(8, d.Width-left) {
			d.Planes[0][(top+y)*d.Width+left+x] = int32(min(max(math.Round(block[8*y+x]+(white+1)/2), 0), white))
		}
	}
}
