package plot_test

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ambula-rehab/ambula/internal/plot"
)

// drawing is a figure read back as XML.
type drawing struct {
	raw    string
	Title  string   `xml:"title"`
	Texts  []string `xml:"text"`
	YTicks []string `xml:"g>text"`
	Marks  []struct {
		Path string `xml:"d,attr"`
	} `xml:"g>svg>path"`
}

func draw(t rapid.TB, f plot.Figure) drawing {
	t.Helper()
	var svg strings.Builder
	if err := f.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	d := drawing{raw: svg.String()}
	if err := xml.Unmarshal([]byte(d.raw), &d); err != nil {
		t.Fatalf("not XML: %v", err)
	}
	return d
}

// square is 802 by 100 pixels, and shows 0 to 10 both ways.
func square(layers ...plot.Layer) plot.Figure {
	axis := plot.Axis{Range: plot.Range{Max: 10}}
	return plot.Figure{X: axis, Panels: []plot.Panel{{Y: axis, Height: 100, Layers: layers}}}
}

func TestLayersStandWhereTheirValuesAre(t *testing.T) {
	for name, c := range map[string]struct {
		layer plot.Layer
		want  string
	}{
		"line with a gap": {
			plot.Line{Series: plot.Series{X: []float64{0, 5, 7, 10}, Y: []float64{0, 10, math.NaN(), 2}}}, "M0 100h0L401 0M802 80h0",
		},
		"tallest stem": {plot.Stems{X: []float64{5, 5, 11}, Y: []float64{8, 3, 9}}, "M401 100V20"},
		"points":       {plot.Points{X: []float64{5, 5, -1}, Y: []float64{1, 1, 1}}, "M401 90h0"},
		"clipped band": {plot.Bands{Spans: []plot.Range{{Min: -9, Max: -8}, {Min: -3, Max: 5}}}, "M0 0H401V100H0z"},
		"rule":         {plot.Rule{X: 5}, "M401 0V100"},
		"bar":          {plot.Bars{Bars: []plot.Bar{{Range: plot.Range{Max: 5}, Height: 4}}}, "M0.5 100v-40H400.5V100z"},
		"whiskers":     {plot.Boxes{{Values: []float64{1, 2, 3, 4, 10}}}, "M80.2 100H160.4M320.8 100H320.8"},
	} {
		if got := draw(t, square(c.layer)).Marks[0].Path; got != c.want {
			t.Errorf("%s: drew %q, want %q", name, got, c.want)
		}
	}
}

func TestLongSeriesStaySmallAndKeepTheirPeak(t *testing.T) {
	var s plot.Series
	for i := range 200_000 {
		s.X, s.Y = append(s.X, float64(i)/10_000-5), append(s.Y, 3+math.Sin(float64(i)))
		if i%7 == 0 {
			s.Y[i] = math.NaN()
		}
	}
	s.Y[100_003] = 9
	d := draw(t, square(plot.Line{Series: s}, plot.Stems(s)))
	if len(d.raw) > 70_000 {
		t.Errorf("the figure has %d bytes", len(d.raw))
	}
	if !strings.Contains(d.Marks[0].Path, "L401 10") || !strings.Contains(d.Marks[1].Path, "V10M") {
		t.Error("the one peak was lost")
	}
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		axis plot.Axis
		want []string
	}{
		{plot.Axis{Range: plot.Range{Min: -0.25, Max: 0.3}}, []string{"−0.2", "0", "0.2"}},
		{plot.Axis{Range: plot.Range{Max: 1.2}, Whole: true}, []string{"0", "1"}},
		{plot.Axis{Range: plot.Range{Min: 1.7e9, Max: 1.7e9 + 4}}, []string{"1700000000", "1700000001", "1700000002", "1700000003", "1700000004"}},
		{plot.Axis{Categories: []string{"a", "b"}}, []string{"a", "b"}},
	} {
		if got := draw(t, plot.Figure{Panels: []plot.Panel{{Y: c.axis, Height: 100}}}).YTicks; !slices.Equal(got, c.want) {
			t.Errorf("%+v: ticks %q, want %q", c.axis, got, c.want)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const text = `</text><b a="1">&`
	axis := plot.Axis{Label: text, Unit: text, Categories: []string{text + "\x00\xff"}}
	d := draw(t, plot.Figure{Title: text, Description: text, X: axis, Panels: []plot.Panel{{Y: axis, Layers: []plot.Layer{
		plot.Bands{Name: text, Label: text, Colour: text, Spans: []plot.Range{{Max: 1}}},
	}}}})
	if d.Title != text || !slices.Contains(d.Texts, text) || strings.Contains(d.raw, "<b") {
		t.Errorf("text was changed or became markup:\n%s", d.raw)
	}
}

func TestHistogramCountsInRoundBins(t *testing.T) {
	got := plot.Histogram([]float64{0, 1.9, 2, 5.5, 99, -1, math.NaN()}, plot.Range{Min: 0.3, Max: 5.5}, 3)
	want := []plot.Bar{
		{Range: plot.Range{Max: 2}, Height: 2}, {Range: plot.Range{Min: 2, Max: 4}, Height: 1}, {Range: plot.Range{Min: 4, Max: 6}, Height: 1},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnyValuesGiveAValidFigure(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, 5e-324, math.NaN(), math.Inf(1), math.MaxFloat64}))
	rapid.Check(t, func(t *rapid.T) {
		s := plot.Series{X: rapid.SliceOf(value).Draw(t, "x"), Y: rapid.SliceOf(value).Draw(t, "y")}
		span := plot.Range{Min: value.Draw(t, "from"), Max: value.Draw(t, "to")}
		figure := plot.Figure{Panels: []plot.Panel{{Layers: []plot.Layer{
			plot.Line{Series: s}, plot.Stems(s), plot.Points(s), plot.Boxes{{Values: s.X}},
			plot.Bands{Spans: []plot.Range{span}}, plot.Rule{X: span.Min}, plot.Bars{Bars: plot.Histogram(s.X, span, 10)},
		}}}}
		if rapid.Bool().Draw(t, "fixed") {
			figure.X.Range = span
		}
		if d := draw(t, figure); strings.Contains(d.raw, "NaN") || strings.Contains(d.raw, "Inf") {
			t.Fatalf("a coordinate is not a number:\n%s", d.raw)
		}
	})
}
