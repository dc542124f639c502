package jpegscan

import (
	"errors"

	"github.com/ambula-rehab/ambula/internal/format/raster"
)

// Markers of a start of frame, and of tables.
const (
	Baseline     = 0xC0
	Extended     = 0xC1
	Progressive  = 0xC2
	Lossless     = 0xC3
	huffmanTable = 0xC4
	quantisation = 0xDB
)

// ErrKind is the refusal of a sound stream that is not decoded here.
var ErrKind = errors.New("they use a rare kind of JPEG, such as 12-bit colour, 12-bit progressive or arithmetic")

type decoder struct {
	*raster.Frame
	process   byte
	precision int
	pending   map[byte]int
	huffman   map[byte]*huffman
	steps     map[byte]*[64]float64
	// stepsID selects the quantisation table of a grey picture.
	stepsID byte
	restart int
}

// Decode decodes a lossless stream, or a grey sequential one, into a frame of its size.
func Decode(frame *raster.Frame, segments []Segment) error {
	d := &decoder{Frame: frame, huffman: map[byte]*huffman{}, steps: map[byte]*[64]float64{}}
	for _, s := range segments {
		var err error
		switch s.Marker {
		case Baseline, Extended, Lossless:
			err = d.start(s)
		case huffmanTable:
			err = parseHuffman(s.Body, d.huffman)
		case quantisation:
			err = d.parseSteps(s.Body)
		case RestartInterval:
			d.restart = Number(s.Body)
		case StartOfScan:
			err = d.scan(s)
		}
		if err != nil {
			return err
		}
	}
	if d.process == 0 || len(d.pending) > 0 {
		return ErrCut
	}
	return nil
}

func (d *decoder) start(s Segment) error {
	h, err := ParseHeader(s.Body)
	if err != nil {
		return err
	}
	if err := d.Expect(h.Width, h.Height, len(h.Components)); err != nil {
		return err
	}
	if d.process != 0 || h.IsSubsampled || s.Marker != Lossless && len(h.Components) != 1 {
		return ErrKind
	}
	d.process, d.precision, d.pending, d.stepsID = s.Marker, h.Precision, h.Pending(), s.Body[8]
	if len(d.pending) != len(h.Components) {
		return ErrDamaged
	}
	return nil
}

func (d *decoder) scan(s Segment) error {
	if d.process == 0 {
		return ErrKind
	}
	scan, err := ParseScan(s.Body, d.pending)
	if err != nil {
		return err
	}
	if d.process == Lossless {
		return d.lossless(scan, s.Intervals)
	}
	return d.sequential(scan, s.Intervals)
}

// lossless follows annex H.
func (d *decoder) lossless(scan Scan, intervals [][]byte) error {
	predictor, shift := scan.Parameters[0], int(scan.Parameters[2]&15)
	if predictor < 1 || predictor > 7 || shift >= d.precision || d.restart%d.Width != 0 {
		return ErrDamaged
	}
	var tables []*huffman
	for _, selector := range scan.Tables {
		if d.huffman[selector>>4] == nil {
			return ErrDamaged
		}
		tables = append(tables, d.huffman[selector>>4])
	}
	var b bits
	for y := range d.Height {
		isFirstRow := y == 0 || d.restart > 0 && y%(d.restart/d.Width) == 0
		if isFirstRow {
			if len(intervals) == 0 {
				return ErrCut
			}
			b, intervals = bits{data: intervals[0]}, intervals[1:]
		}
		for x := range d.Width {
			for c, table := range tables {
				plane, i := d.Planes[scan.Planes[c]], y*d.Width+x
				var guess int32
				switch {
				case isFirstRow && x == 0:
					guess = 1 << (d.precision - shift - 1)
				case isFirstRow:
					guess = plane[i-1] >> shift
				case x == 0:
					guess = plane[i-d.Width] >> shift
				default:
					guess = predict(predictor, plane[i-1]>>shift, plane[i-d.Width]>>shift, plane[i-d.Width-1]>>shift)
				}
				plane[i] = (guess + b.difference(b.symbol(table))) & 0xFFFF << shift
			}
		}
		if err := b.err(); err != nil {
			return err
		}
	}
	return nil
}

func predict(predictor byte, left, above, corner int32) int32 {
	switch predictor {
	case 1:
		return left
	case 2:
		return above
	case 3:
		return corner
	case 4:
		return left + above - corner
	case 5:
		return left + (above-corner)>>1
	case 6:
		return above + (left-corner)>>1
	}
	return (left + above) >> 1
}
