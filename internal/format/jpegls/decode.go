// Package jpegls decodes JPEG-LS (ITU-T T.87), lossless and near-lossless, in
// all three ways of interleaving. The method is LOCO-I, by Weinberger, Seroussi
// and Sapiro (IEEE Transactions on Image Processing 9(8), 2000).
package jpegls

import (
	"bytes"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/jpegscan"
	"github.com/ambula-rehab/ambula/internal/format/raster"
)

// StartOfFrame is the marker that tells JPEG-LS from JPEG.
const StartOfFrame = 0xF7

const (
	presetMarker    = 0xF8
	transformMarker = 0xE8
	bySample        = 2
)

type decoder struct {
	*raster.Frame
	precision int
	pending   map[byte]int
	preset    preset
	restart   int
}

// Decode decodes a stream into a frame of its size.
func Decode(frame *raster.Frame, segments []jpegscan.Segment) error {
	d := &decoder{Frame: frame}
	for _, s := range segments {
		var err error
		switch s.Marker {
		case StartOfFrame:
			err = d.start(s.Body)
		case presetMarker:
			d.preset, err = parsePreset(s.Body)
		case transformMarker: // a colour transform, which is outside the standard
			if kind, ok := bytes.CutPrefix(s.Body, []byte("mrfx")); ok && jpegscan.Number(kind) != 0 {
				err = jpegscan.ErrKind
			}
		case jpegscan.RestartInterval:
			d.restart = jpegscan.Number(s.Body)
		case jpegscan.StartOfScan:
			err = d.scan(s)
		}
		if err != nil {
			return err
		}
	}
	if d.precision == 0 || len(d.pending) > 0 {
		return jpegscan.ErrCut
	}
	return nil
}

func (d *decoder) start(body []byte) error {
	h, err := jpegscan.ParseHeader(body)
	switch {
	case err != nil:
		return err
	case h.IsSubsampled:
		return jpegscan.ErrKind
	case d.precision != 0 || len(h.Pending()) != len(h.Components):
		return jpegscan.ErrDamaged
	}
	d.precision, d.pending = h.Precision, h.Pending()
	return d.Expect(h.Width, h.Height, len(h.Components))
}

func (d *decoder) scan(s jpegscan.Segment) error {
	scan, err := jpegscan.ParseScan(s.Body, d.pending)
	if err != nil {
		return err
	}
	if slices.Max(scan.Tables) != 0 || scan.Parameters[2] != 0 { // a mapping table or a point transform
		return jpegscan.ErrKind
	}
	p, err := d.preset.complete(d.precision, int32(scan.Parameters[0]))
	if err != nil {
		return err
	}
	rows := d.Height
	if d.restart > 0 {
		rows = min(rows, d.restart)
	}
	if len(s.Intervals)*rows < d.Height {
		return jpegscan.ErrCut
	}
	for top := 0; top < d.Height; top += rows {
		if err := d.interval(newModel(p, s.Intervals[top/rows]), scan, top, min(top+rows, d.Height)); err != nil {
			return err
		}
	}
	return nil
}

// line is the row in hand and the one above, with one more sample at each end.
type line struct{ above, here []int32 }

func (d *decoder) interval(m *model, scan jpegscan.Scan, top, bottom int) error {
	lines := make([]line, len(scan.Planes))
	for c := range lines {
		lines[c] = line{make([]int32, d.Width+2), make([]int32, d.Width+2)}
	}
	together := 1
	if scan.Parameters[1] == bySample {
		together = len(lines)
	}
	runIndices := make([]int, len(lines))
	for y := top; y < bottom; y++ {
		for c, l := range lines {
			l.here[d.Width+1], l.above[0] = l.here[d.Width], l.here[1]
			lines[c] = line{above: l.here, here: l.above}
		}
		for c := 0; c < len(lines); c += together {
			m.row(lines[c:c+together], &runIndices[c])
		}
		if err := m.err(); err != nil {
			return err
		}
		for c, l := range lines {
			copy(d.Planes[scan.Planes[c]][y*d.Width:], l.here[1:d.Width+1])
		}
	}
	return nil
}

// row decodes one row of the components that are coded together.
func (m *model) row(lines []line, runIndex *int) {
	width := len(lines[0].here) - 2
	contexts := make([]int32, len(lines))
	for x := 1; x <= width; x++ {
		isFlat := true
		for c, l := range lines {
			contexts[c] = 81*m.region(l.above[x+1]-l.above[x]) + 9*m.region(l.above[x]-l.above[x-1]) + m.region(l.above[x-1]-l.here[x-1])
			isFlat = isFlat && contexts[c] == 0
		}
		if !isFlat {
			for c, l := range lines {
				l.here[x] = m.regular(contexts[c], l.here[x-1], l.above[x], l.above[x-1])
			}
			continue
		}
		for range m.runLength(runIndex, width+1-x) {
			for _, l := range lines {
				l.here[x] = l.here[x-1]
			}
			x++
		}
		if x <= width {
			for _, l := range lines {
				l.here[x] = m.interruption(l.here[x-1], l.above[x], len(lines) == 1, *runIndex)
			}
			*runIndex = max(*runIndex-1, 0)
		}
	}
}
