package emgmap

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/stats"
)

func TestSurfacesAreSciPys(t *testing.T) {
	g, _ := parseShape("5x4")
	c := newCanvas(g.pads)
	var places []point
	var values []float64
	for i, p := range g.pads {
		places, values = append(places, p.point), append(values, float64(i*7%11)/10)
	}
	for name, test := range map[string]struct {
		build func(canvas, []point) (surface, error)
		want  []float64
	}{
		"RBFInterpolator":     {thinPlateSurface, []float64{0.283405546, 0.658547483, 0.548946662}},
		"RectBivariateSpline": {bicubicSurface, []float64{0.309784200, 0.659174219, 0.881536700}},
	} {
		fill, err := test.build(c, places)
		if err != nil {
			t.Fatal(err)
		}
		pixels, err := fill(values)
		if err != nil || len(stats.Present(pixels)) != 41*31 {
			t.Fatalf("%s: %d pixels, %v", name, len(stats.Present(pixels)), err)
		}
		// At (1.3, 1.2), (2.5, 3.7) and (3.9, 4.4).
		for i, pixel := range []int{2*31 + 3, 27*31 + 15, 34*31 + 29} {
			if math.Abs(pixels[pixel]-test.want[i]) > 1e-8 {
				t.Errorf("%s: got %v, want %v", name, pixels[pixel], test.want[i])
			}
		}
	}
}

func TestContract(t *testing.T) {
	outcome := analysistest.Contract(t, Analysis)
	for metric, want := range map[string]float64{"maps": exampleStrides, "opposite_maps": exampleStrides, "components_removed": 1, "opposite_components_removed": 1, "electrodes": 24} {
		analysistest.Near(t, outcome, metric, want, 0)
	}
	if m := outcome.Summary.Metrics; m["entropy_symmetry"] > -0.05 || m["opposite_active_area_percent"] > m["active_area_percent"]/2 {
		t.Errorf("the paretic side is not the less selective: %v", m)
	}
}

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (s shin) write(t *testing.T, shape string, change func(columns [][]float64)) string {
	t.Helper()
	g, err := parseShape(shape)
	if err != nil {
		t.Fatal(err)
	}
	header, columns := s.simulate(g)
	if change != nil {
		change(columns)
	}
	text := []byte(strings.Join(header, ",") + "\n")
	for row := range columns[0] {
		for _, column := range columns {
			text = append(strconv.AppendFloat(text, column[row], 'f', 3, 64), ',')
		}
		text[len(text)-1] = '\n'
	}
	return write(t, "shin.csv", string(text))
}

func TestICAGivesBackTheMapWithoutJolts(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	calm := pareticShin
	calm.joltUV, calm.humHz = 0, 60
	events, jolted := "--events="+write(t, "events.csv", "heel contact (ms)\n600\n1800\n3000\n"), pareticShin.write(t, "4x3", nil)
	want := analysistest.Run(t, Analysis, calm.write(t, "4x3", nil), "--shape=4x3", events)
	analysistest.Near(t, want, "components_removed", 0, 0)
	analysistest.Near(t, want, "mains_hz", 60, 0)
	size := want.Summary.Metrics["amplitude_uv"]
	for _, flag := range []string{"--ica=auto", "--remove=2"} {
		got := analysistest.Run(t, Analysis, jolted, "--shape=4x3", events, flag)
		analysistest.Near(t, got, "amplitude_uv", size, 0.05*size)
		analysistest.Near(t, got, "centre_along_percent", want.Summary.Metrics["centre_along_percent"], 0.5)
	}
	if got := analysistest.Run(t, Analysis, jolted, "--shape=4x3", events, "--ica=off").Summary.Metrics["amplitude_uv"]; got < 1.3*size {
		t.Errorf("the jolts hardly matter: %v µV with them, %v without", got, size)
	}
}

func TestBadElectrodesAndGapsAreBridged(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	want := analysistest.Run(t, Analysis, soundShin.write(t, "4x4", nil), "--shape=4x4").Summary.Metrics
	got := analysistest.Run(t, Analysis, soundShin.write(t, "4x4", func(columns [][]float64) {
		clear(columns[10])
		for i := range columns[4] {
			columns[4][i] *= 40
		}
		for i := 1200; i < 1220; i++ {
			columns[2][i] = math.NaN()
		}
	}), "--shape=4x4", "--exclude=e16")
	analysistest.Near(t, got, "electrodes", 13, 0)
	analysistest.Near(t, got, "entropy_bits", want["entropy_bits"], 0.2)
	analysistest.Near(t, got, "centre_across_percent", want["centre_across_percent"], 2)
}

func TestASpikeElsewhereLeavesTheEntropy(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	args := []string{"--shape=3x3", "--ica=off", "--events=" + write(t, "events.csv", "contact\n1.8\n3\n")}
	want := analysistest.Run(t, Analysis, append(args, soundShin.write(t, "3x3", nil))...).Summary.Metrics["entropy_bits"]
	args = append(args, soundShin.write(t, "3x3", func(columns [][]float64) {
		for _, column := range columns[1:] {
			column[30] = 1e5
		}
	}))
	analysistest.Near(t, analysistest.Run(t, Analysis, args...), "entropy_bits", want, 0.05)
	args = append(args, "--method=paper")
	if got := analysistest.Run(t, Analysis, args...).Summary.Metrics["entropy_bits"]; got > want-2 {
		t.Errorf("by the paper's scale it has %v bits, against %v", got, want)
	}
	analysistest.Near(t, analysistest.Run(t, Analysis, append(args, "--from=1")...), "entropy_bits", want, 0.3)
}

func TestAnyGrid(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	path := soundShin.write(t, "2x3", nil)
	want := analysistest.Run(t, Analysis, path, "--shape=2x3", "--ica=off").Summary.Metrics
	for _, grid := range []string{
		"1,2,3\n4,5,6\n", "\ufeffOur small array\r\ncol1;col2;col3\r\n1;2;3\r\n4;5;6\r\n", "E1\tE2\tE3\ne4\te5\te6\n",
		"Channel;X (mm);Y (mm)\n1;0;0\n2;8,5;0\n3;17;0\n4;0;8,5\n5;8,5;8,5\n6;17;8,5\n",
	} {
		got := analysistest.Run(t, Analysis, path, "--grid="+write(t, "grid.csv", grid), "--ica=off")
		analysistest.Near(t, got, "entropy_bits", want["entropy_bits"], 1e-3)
		analysistest.Near(t, got, "centre_across_percent", want["centre_across_percent"], 1e-3)
	}
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--shape=2x3", "--ica=off", "--method=paper"), "entropy_bits", want["entropy_bits"], 0.3)
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--shape=6x1", "--ica=off"), "centre_across_percent", 50, 1e-3)
	analysistest.Near(t, analysistest.Run(t, Analysis, path, "--grid="+write(t, "grid.csv", ",2,3\n4,5,0\n"), "--ica=off"), "electrodes", 4, 0)

	for flag, word := range map[string]string{
		"--ica=off": "--shape", "--shape=3x3": "6 channels", "--shape=wide": "16x4", "--shape=500x500": "512",
		"--grid=" + write(t, "a.csv", "1,2\n3,9\n"): "no channel 9", "--grid=" + write(t, "c.csv", "1,2\n#REF!,4\n5,6\n"): "#REF!",
		"--grid=" + write(t, "b.csv", "1,2\n3,1\n"): "twice",
	} {
		analysistest.Refusal(t, Analysis, []string{path, flag}, word)
	}
	analysistest.Refusal(t, Analysis, []string{path, "--shape=2x3", "--remove=7"}, "1 to 6")
	analysistest.Refusal(t, Analysis, []string{path, "--shape=2x3", "--events=" + write(t, "late.csv", "contact\n99\n100\n")}, "clock")
}

func TestASharedScaleShowsWeakness(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	weak := soundShin.write(t, "3x3", func(columns [][]float64) {
		for _, column := range columns[1:] {
			for i := range column {
				column[i] /= 4
			}
		}
	})
	args := []string{weak, "--shape=3x3", "--opposite=" + soundShin.write(t, "3x3", nil)}
	own := analysistest.Run(t, Analysis, args...)
	analysistest.Near(t, own, "entropy_symmetry", 0, 0.005)
	analysistest.Near(t, own, "amplitude_symmetry", -0.6, 0.005)
	analysistest.Near(t, analysistest.Run(t, Analysis, append(args, "--shared-scale")...), "entropy_bits", own.Summary.Metrics["entropy_bits"]-2, 0.5)
}

func TestEntropyOfKnownMaps(t *testing.T) {
	c := canvas{rows: 16, columns: 16}
	even, ramp := make([]float64, levels), make([]float64, levels)
	for i := range levels {
		c.inside, even[i], ramp[i] = append(c.inside, i), 0.5, float64(i)/(levels-1)
	}
	if low, high := c.measure(even).entropyBits, c.measure(ramp).entropyBits; low != 0 || high != 8 {
		t.Errorf("an even map has %v bits, and a ramp %v", low, high)
	}
	// The paper's table I, before and after therapy.
	if before, after := symmetry(5.12, 3.46), symmetry(5.43, 4.07); math.Abs(before-0.1935) > 1e-4 || math.Abs(after-0.1432) > 1e-4 {
		t.Errorf("symmetry %v, then %v", before, after)
	}
}

func TestGesturesAgreeWithSciPysRMSMaps(t *testing.T) {
	if testing.Short() {
		t.Skip("28 s of 64 channels")
	}
	dir := realdata.Path(t, "signals/hdemg")
	content, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	var trials map[string]struct {
		Segments []struct {
			Label    string
			Start    float64    `json:"start_sample"`
			RMS      []float64  `json:"rms_uV_by_channel"`
			Centroid [2]float64 `json:"centroid_row_col_1based"`
		}
	}
	if err != nil || json.Unmarshal(content, &trials) != nil {
		t.Fatal("cannot read the expected values", err)
	}
	for _, path := range realdata.Glob(t, "signals/hdemg/*.csv.gz") {
		segments, events := trials[strings.TrimSuffix(filepath.Base(path), ".csv.gz")].Segments, "time_s,duration_s,event\n"
		for _, s := range segments {
			events += fmt.Sprintf("%g,3,%s\n", s.Start/1000+1, s.Label)
		}
		outcome := analysistest.Run(t, Analysis, path, "--grid="+filepath.Join(dir, "grid_map_16x4.csv"), "--events="+write(t, "events.csv", events), "--rate=1000", "--microvolts=3.05176", "--high-pass=20")
		analysistest.Near(t, outcome, "mains_hz", 60, 0)
		for _, s := range segments[1:] {
			var got, want []float64
			for line := range strings.Lines(string(outcome.File("electrodes.csv"))) {
				if cells := strings.Split(strings.TrimSpace(line), ","); cells[1] == s.Label {
					channel, _ := strconv.Atoi(strings.TrimPrefix(cells[2], "ch"))
					value, _ := strconv.ParseFloat(cells[5], 64)
					got, want = append(got, value), append(want, s.RMS[channel-1])
				}
			}
			r, ratio := stats.Correlation(got, want), stats.Mean(got)/stats.Mean(want)
			// The mean size of Gaussian noise is 0.8 of its RMS.
			if t.Logf("%s: r %.3f, ratio %.2f", s.Label, r, ratio); !(r > 0.95 && ratio > 0.6 && ratio < 0.85) {
				t.Errorf("%s of %s: r = %v, at %v of the RMS", s.Label, path, r, ratio)
			}
			analysistest.Near(t, outcome, strings.ToLower(s.Label)+"_centre_along_percent", 100*(s.Centroid[0]-1)/15, 3)
		}
	}
}

func FuzzGrid(f *testing.F) {
	for _, seed := range []string{"1,2\n3,4\n", "channel,x,y\na,0,0\nb,1,0\nc,2,0\nd,3,1e-3\n", "4x2", "3,2,1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		g, err := parseShape(text)
		if err != nil {
			g, err = decodeGrid(input.FromBytes([]byte(text)))
		}
		if err != nil {
			return
		}
		if c := newCanvas(g.pads); c.rows < 1 || c.columns < 1 || max(c.rows, c.columns) > longestSide+1 {
			t.Errorf("a canvas of %d by %d", c.rows, c.columns)
		}
	})
}
