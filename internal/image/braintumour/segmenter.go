package braintumour

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// layout is the line of JSON before a model's weights.
type layout struct {
	Side      int `json:"side"`
	Width     int `json:"width"`
	Sequences int `json:"sequences"`
	// IsColour says that the sequences were the colours of pictures.
	IsColour bool `json:"colour"`
	// Labels has the mask's label for each class, from the background's 0.
	Labels []int `json:"labels"`
}

// segmenter is a network, with the meaning of what goes in and comes out.
type segmenter struct {
	layout
	net *nn.UNet
}

func newSegmenter(l layout, seed uint64) (*segmenter, error) {
	net, err := nn.NewUNet(nn.Shape{Side: l.Side, Inputs: l.Sequences, Classes: len(l.Labels), Width: l.Width}, seed)
	return &segmenter{l, net}, err
}

func (g *segmenter) encode() ([]byte, error) {
	line, err := json.Marshal(g.layout)
	return g.net.AppendWeights(append(line, '\n')), err
}

func decodeSegmenter(content []byte) (*segmenter, error) {
	line, weights, _ := bytes.Cut(content, []byte{'\n'})
	var l layout
	if json.Unmarshal(line, &l) != nil || len(l.Labels) == 0 || l.Labels[0] != 0 || !slices.IsSorted(l.Labels) || slices.Max(l.Labels) > math.MaxUint8 {
		return nil, errors.New("its layout cannot be read")
	}
	g, err := newSegmenter(l, 0)
	if err != nil {
		return nil, err
	}
	return g, g.net.SetWeights(weights)
}

// takes allows a grey image for colour pictures, which hold a lone sequence in all three colours.
func (l layout) takes(sequences int) bool {
	return sequences == l.Sequences || sequences == 1 && l.IsColour
}

// segment labels the voxels whose probability of any tumour class is above the threshold.
func (g *segmenter) segment(ctx context.Context, s *scan, threshold float64, sliceDone func()) (*volume.Mask, error) {
	mask := volume.NewMask(s.Grid)
	return mask, learn.Each(ctx, s.slices(), func(at int) error {
		defer sliceDone()
		if c := s.cut(at, cutoutSide(g.Side), nil); !c.isBlank() {
			g.paint(mask, s.plane(at), s.head, g.predict(c.repeated(g.Sequences)), float32(threshold))
		}
		return nil
	})
}

// isBlank tells a slice with nothing in it, such as one above a stripped brain.
func (c cutout) isBlank() bool {
	return slices.Equal(c.values[c.sequences:], c.values[:len(c.values)-c.sequences])
}

// predict takes the mean of a slice's probabilities and its mirror image's.
func (g *segmenter) predict(c cutout) []float32 {
	e, n := nn.Example{Picture: make([]float32, g.Side*g.Side*g.Sequences)}, len(g.Labels)
	plainView(g.Sequences, false).draw(e, g.Side, c)
	probabilities := g.net.Predict(e.Picture)
	plainView(g.Sequences, true).draw(e, g.Side, c)
	mirrored := g.net.Predict(e.Picture)
	for i := range g.Side * g.Side {
		opposite := i + g.Side - 1 - 2*(i%g.Side)
		for k := range n {
			probabilities[i*n+k] = (probabilities[i*n+k] + mirrored[opposite*n+k]) / 2
		}
	}
	return probabilities
}

// paint interpolates probabilities, not labels, so that outlines are smooth on a finer grid.
func (g *segmenter) paint(mask *volume.Mask, p volume.Plane, h head, probabilities []float32, threshold float32) {
	n := len(g.Labels)
	find := func(axis, pixel int) (between, bool) {
		share := (float64(pixel)+0.5-h.centre[axis])/h.extent[axis] + 0.5
		return locate(share*float64(g.Side), g.Side), share >= 0 && share <= 1
	}
	for y := range p.Height {
		row, isRowInside := find(1, y)
		upper, lower := probabilities[row.low*g.Side*n:], probabilities[row.high*g.Side*n:]
		for x := range p.Width {
			column, isColumnInside := find(0, x)
			if !isRowInside || !isColumnInside {
				continue
			}
			var tumour, greatest float32
			likeliest := 0
			for k := 1; k < n; k++ {
				left, right := column.low*n+k, column.high*n+k
				probability := row.mix(column.mix(upper[left], upper[right]), column.mix(lower[left], lower[right]))
				if tumour += probability; probability > greatest {
					greatest, likeliest = probability, k
				}
			}
			if tumour > threshold {
				mask.Labels[p.Index(x, y)] = uint8(g.Labels[likeliest])
			}
		}
	}
}
