package emgmap

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	levels = 256
	// activeShare is the part of a map's highest value from which a pixel is active.
	activeShare = 0.7
)

// measures describe one map.
type measures struct {
	entropyBits, amplitude, activeArea float64
	// centre is the centre of the activity, as shares of the array's width and length.
	centre point
	counts [levels]float64
}

// group is the moments of one name, and their mean.
type group struct {
	name    string
	moments []moment
	values  []float64
	heat    plot.Heat
}

func (s *side) measure(ctx context.Context, m method) error {
	if s.peak <= 0 {
		return errors.New("nothing is left of it after filtering; check that it is raw EMG")
	}
	var places []point
	for _, e := range s.electrodes {
		places = append(places, e.point)
	}
	c, build := newCanvas(s.grid.pads), thinPlateSurface
	if m == paper {
		build = bicubicSurface
	}
	fill, err := build(c, places)
	if err != nil {
		return err
	}
	draw := func(values []float64) ([]float64, error) {
		pixels, err := fill(floats.ScaleTo(make([]float64, len(values)), 1/s.peak, values))
		for i, v := range pixels {
			pixels[i] = min(max(v, 0), 1) // a spline overshoots
		}
		if err == nil && len(stats.Present(pixels)) == 0 {
			err = errors.New("its rows of electrodes do not overlap; use --method robust")
		}
		return pixels, err
	}
	err = learn.Each(ctx, len(s.moments), func(i int) error {
		pixels, err := draw(s.moments[i].values)
		if err == nil {
			s.moments[i].measures = c.measure(pixels)
			s.moments[i].amplitude = stats.Mean(s.moments[i].values)
		}
		return err
	})
	if err != nil {
		return err
	}
	s.groups = groupsOf(s.moments)
	for i, g := range s.groups {
		pixels, err := draw(g.values)
		if err != nil {
			return err
		}
		floats.Scale(s.peak, pixels)
		s.groups[i].heat = c.heat(pixels)
	}
	return nil
}

func groupsOf(moments []moment) (groups []group) {
	for _, m := range moments {
		at := slices.IndexFunc(groups, func(g group) bool { return strings.EqualFold(g.name, m.Label) })
		if at < 0 {
			at, groups = len(groups), append(groups, group{name: m.Label, values: make([]float64, len(m.values))})
		}
		groups[at].moments = append(groups[at].moments, m)
		floats.Add(groups[at].values, m.values)
	}
	for _, g := range groups {
		floats.Scale(1/float64(len(g.moments)), g.values)
	}
	return groups
}

// measure takes pixels from 0 to 1.
func (c canvas) measure(pixels []float64) (m measures) {
	present := stats.Present(pixels)
	count, sum, highest := float64(len(present)), floats.SumCompensated(present), slices.Max(present)
	for i, v := range pixels {
		if math.IsNaN(v) {
			continue
		}
		m.counts[int(math.Round(v*(levels-1)))]++
		if v >= activeShare*highest {
			m.activeArea += 1 / count
		}
		m.centre.x += v / sum * float64(c.inside[i]%c.columns) / float64(c.columns-1)
		m.centre.y += v / sum * float64(c.inside[i]/c.columns) / float64(c.rows-1)
	}
	for _, n := range m.counts {
		if n > 0 {
			m.entropyBits -= n / count * math.Log2(n/count)
		}
	}
	return m
}

func each(moments []moment, of func(moment) float64) []float64 {
	values := make([]float64, len(moments))
	for i, m := range moments {
		values[i] = of(m)
	}
	return values
}

func entropy(m moment) float64   { return m.entropyBits }
func amplitude(m moment) float64 { return m.amplitude }

// symmetry is the paper's equation 5.
func symmetry(own, opposite float64) float64 { return (own - opposite) / (own + opposite) }
