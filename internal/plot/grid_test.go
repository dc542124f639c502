package plot_test

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ambula-rehab/ambula/internal/plot"
)

var (
	embedded = regexp.MustCompile(`base64,([^"]*)`)
	number   = regexp.MustCompile(`[-\d.]+`)
)

func (d drawing) pictures(t *testing.T) (pictures []image.Image) {
	t.Helper()
	for _, match := range embedded.FindAllStringSubmatch(d.raw, -1) {
		data, _ := base64.StdEncoding.DecodeString(match[1])
		picture, err := png.Decode(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		pictures = append(pictures, picture)
	}
	return pictures
}

func TestMoreLayersStandWhereTheirValuesAre(t *testing.T) {
	mask := image.NewGray(image.Rect(5, 5, 7, 7))
	mask.Pix[0] = 1
	whole := plot.Range{Max: 10}
	for name, c := range map[string]struct {
		layer plot.Layer
		want  string
	}{
		"path that turns back": {plot.Path{Series: plot.Series{X: []float64{0, 5, 0}, Y: []float64{0, 5, 10}}}, "M0 100L401 50L0 0"},
		"ribbon":               {plot.Ribbon{X: []float64{0, 5}, Low: []float64{1, 2}, High: []float64{3, 4}}, "M0 70 401 60 401 80 0 90 z"},
		"level":                {plot.Level{Y: 9}, "M0 10H802"},
		"bars side by side":    {plot.CategoryBars{{Heights: []float64{0, 5}}, {}}, "M48.6 100v-50H79.7V100z"},
		"outline":              {plot.Outline{Mask: mask, X: whole, Y: whole}, "M0 0L0 50M0 0L401 0L401 50M0 50L401 50"},
	} {
		if got := draw(t, square(c.layer)).Marks[0].Path; got != c.want {
			t.Errorf("%s: drew %q, want %q", name, got, c.want)
		}
	}
}

func TestEqualAspectKeepsASquareSquare(t *testing.T) {
	corner := plot.Path{Series: plot.Series{X: []float64{0, 4, 4}, Y: []float64{0, 0, 4}}}
	for _, x := range []plot.Axis{{}, {Range: plot.Range{Min: -1, Max: 40}}} {
		d := draw(t, plot.Figure{Columns: 2, Panels: []plot.Panel{{X: x, EqualAspect: true, Height: 150, Layers: []plot.Layer{corner}}}})
		var at []float64
		for _, text := range number.FindAllString(d.Marks[0].Path, -1) {
			v, _ := strconv.ParseFloat(text, 64)
			at = append(at, v)
		}
		if across, up := at[2]-at[0], at[3]-at[5]; across < 20 || math.Abs(across-up) > 0.2 {
			t.Errorf("%+v: %v across and %v up", x, across, up)
		}
	}
}

func TestLogAxisSpacesPowersEvenlyAndSkipsZero(t *testing.T) {
	line := plot.Line{Series: plot.Series{X: []float64{0, 5, 10}, Y: []float64{0, 1e-4, 1e-2}}}
	figure := square(line)
	figure.Panels[0].Y = plot.Axis{Log: true, Range: plot.Range{Min: 1e-5, Max: 0.1}}
	d := draw(t, figure)
	if want := []string{"10⁻⁵", "10⁻⁴", "0.001", "0.01", "0.1"}; !slices.Equal(d.YTicks, want) || d.Marks[0].Path != "M401 75h0L802 25" {
		t.Errorf("ticks %q, line %q", d.YTicks, d.Marks[0].Path)
	}
}

func TestHeatMapsShareABarAndLeaveGapsBlank(t *testing.T) {
	heat := plot.Heat{Rows: [][]float64{{0, 1, math.NaN()}}, Scale: plot.ColourScale{Label: "RMS", Unit: "µV"}}
	panel := plot.Panel{Layers: []plot.Layer{heat}}
	d := draw(t, plot.Figure{Columns: 2, Panels: []plot.Panel{panel, panel}})
	pictures := d.pictures(t)
	if len(pictures) != 3 || !slices.Contains(d.Texts, "RMS (µV)") {
		t.Fatalf("%d pictures, texts %q", len(pictures), d.Texts)
	}
	for i, want := range []color.NRGBA{{0x44, 0x01, 0x54, 255}, {0xfd, 0xe7, 0x25, 255}, {}} {
		if got := color.NRGBAModel.Convert(pictures[0].At(i, 0)); got != want {
			t.Errorf("cell %d is %v, want %v", i, got, want)
		}
	}
}

func TestConfusionShowsItsCounts(t *testing.T) {
	d := draw(t, plot.Figure{Panels: []plot.Panel{plot.Confusion([]string{"a", "b"}, [][]int{{37, 3}, {0, 0}})}})
	if !strings.Contains(d.raw, ">37</text>") || !slices.Equal(d.YTicks, []string{"a", "b"}) {
		t.Errorf("got %s", d.raw)
	}
}

func TestBigLayersStaySmall(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	rows := make([][]float64, 20)
	for i := range rows {
		for range 30_000 {
			rows[i] = append(rows[i], 10*random.Float64())
		}
	}
	for _, layer := range []plot.Layer{
		plot.Heat{Rows: rows, X: plot.Range{Max: 10}},
		plot.Path{Series: plot.Series{X: rows[0], Y: rows[1]}},
		plot.Ribbon{X: slices.Sorted(slices.Values(rows[0])), Low: rows[1], High: rows[2]},
	} {
		if size := len(draw(t, square(layer)).raw); size > 150_000 {
			t.Errorf("%T takes %d bytes", layer, size)
		}
	}
	big := plot.Picture{Image: image.NewGray(image.Rect(0, 0, 2000, 200)), X: plot.Range{Max: 10}, Y: plot.Range{Max: 10}}
	if got := draw(t, square(big)).pictures(t)[0].Bounds().Size(); got != image.Pt(802, 100) {
		t.Errorf("the picture is %v", got)
	}
}

func TestAnyValuesGiveAValidGrid(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, 5e-324, math.NaN(), math.Inf(1), math.MaxFloat64}))
	axis := rapid.Custom(func(t *rapid.T) plot.Axis {
		return plot.Axis{Range: plot.Range{Min: value.Draw(t, "min"), Max: value.Draw(t, "max")}, Log: rapid.Bool().Draw(t, "log")}
	})
	const text = `</text><b a="1">&`
	rapid.Check(t, func(t *rapid.T) {
		s := plot.Series{X: rapid.SliceOf(value).Draw(t, "x"), Y: rapid.SliceOf(value).Draw(t, "y")}
		layer := rapid.SampledFrom([]plot.Layer{
			plot.Path{Series: s}, plot.Ribbon{X: s.X, Low: s.Y, High: s.X}, plot.Marks{Series: s, Labels: []string{text, text}},
			plot.Heat{Rows: [][]float64{s.X, s.Y}, Labels: [][]string{{text}}, Scale: plot.ColourScale{Label: text}},
			plot.CategoryBars{{Heights: s.X, Low: s.Y, High: s.X, Points: [][]float64{s.Y}}},
			plot.Boxes{{Values: s.X, ShowAll: true}}, plot.Picture{}, plot.Outline{},
		}).Draw(t, "layer")
		d := draw(t, plot.Figure{Columns: rapid.IntRange(-1, 12).Draw(t, "columns"), Panels: []plot.Panel{{
			Title: text, X: axis.Draw(t, "x axis"), Y: axis.Draw(t, "y axis"), EqualAspect: rapid.Bool().Draw(t, "equal"), Layers: []plot.Layer{layer},
		}}})
		if svg := embedded.ReplaceAllString(d.raw, ""); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") || strings.Contains(svg, "<b") {
			t.Fatalf("a coordinate is not a number, or text became markup:\n%s", svg)
		}
	})
}
