package fnirs

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/analysis/analysistest"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/realdata"
)

func save(t *testing.T, name, content string) string {
	return filetest.Files{name: content}.Save(t, name)
}

// simulated saves a recording, after any changes to its table.
func simulated(t *testing.T, s simulation, seed uint64, changes ...func(header []string, columns [][]float64)) string {
	header, columns := s.columns(learn.Random(seed, 0))
	for _, change := range changes {
		change(header, columns)
	}
	text := []byte(strings.Join(header, ","))
	for row := range columns[0] {
		for i, column := range columns {
			text = strconv.AppendFloat(append(text, "\n,"[min(i, 1)]), column[row], 'f', 3, 64)
		}
	}
	return save(t, "light.csv", string(text)+"\n")
}

func run(t *testing.T, args ...string) *analysis.Outcome {
	t.Helper()
	return analysistest.Run(t, Analysis, append([]string{"--layout=" + save(t, "layout.csv", string(exampleLayout())), "--shuffles=0"}, args...)...)
}

// column reads the numbers of a result's table, in the rows that have a cell, if one is given.
func column(t *testing.T, o *analysis.Outcome, file, name, having string) (values []float64) {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(o.File(file))).ReadAll()
	if err != nil || len(rows) == 0 || !slices.Contains(rows[0], name) {
		t.Fatalf("%s has no %s: %v", file, name, err)
	}
	for _, row := range rows[1:] {
		if having == "" || slices.Contains(row, having) {
			value, _ := table.ParseNumber(row[slices.Index(rows[0], name)])
			values = append(values, value)
		}
	}
	return values
}

func wantWarning(t *testing.T, o *analysis.Outcome, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(o.Summary.Warnings, "\n"), text) {
		t.Errorf("no warning of %q among %q", text, o.Summary.Warnings)
	}
}

func TestContract(t *testing.T) {
	o := analysistest.Contract(t, Analysis)
	analysistest.Near(t, o, "responding_pairs", 6, 0)
	analysistest.Near(t, o, "hbo_peak_s", 11, 1.5)
	analysistest.Near(t, o, "balanced_accuracy_percent", 100, 5)
	analysistest.Near(t, o, "chance_p", 0.01, 1e-9)
}

func TestNoiseAloneGivesChance(t *testing.T) {
	var files []string
	for seed := range uint64(6) {
		files = append(files, simulated(t, simulation{}, seed))
	}
	o := run(t, files...)
	analysistest.Near(t, o, "balanced_accuracy_percent", 50, 10) // 120 windows scatter by about 5 points
	analysistest.Near(t, o, "filter_differences", 0, 0)
	wantWarning(t, run(t, files[0], "--shuffles=39"), "what chance could give")
}

func TestShortPairsTakeOutTheScalp(t *testing.T) {
	path := simulated(t, simulation{scalpUM: 3}, 1)
	analysistest.Near(t, run(t, path, "--scalp=keep"), "responding_pairs", 6, 0)
	o := run(t, path)
	analysistest.Near(t, o, "responding_pairs", 0, 0)
	analysistest.Near(t, o, "hbo_um", 0, 0.1)
}

func TestTwoTasksAreToldByTheirSide(t *testing.T) {
	s := simulation{brainUM: 1.5, hasSides: true}
	for _, holdOut := range []string{"block", "person"} {
		o := run(t, simulated(t, s, 1), simulated(t, s, 2), "--task=1", "--versus=2", "--hold-out="+holdOut, "--shuffles=19")
		analysistest.Near(t, o, "balanced_accuracy_percent", 100, 0)
		analysistest.Near(t, o, "chance_p", 0.05, 1e-9)
	}
}

func TestItsOwnHaemoglobinReadsBack(t *testing.T) {
	first, events := run(t, simulated(t, simulation{brainUM: 1}, 1)), "onset,duration,trial_type\n"
	for trial := range exampleTrials {
		events += fmt.Sprintf("%d,10,tap\n", 20+trial*examplePeriodS)
	}
	again := run(t, save(t, "hb.csv", string(first.File("haemoglobin.csv"))), "--events="+save(t, "events.csv", events))
	for _, metric := range []string{"hbo_um", "hbr_um", "trials"} {
		analysistest.Near(t, again, metric, first.Summary.Metrics[metric], 1e-4)
	}
}

func TestFlawsAreLeftOutAndTold(t *testing.T) {
	o := run(t, simulated(t, simulation{brainUM: 1}, 1, func(_ []string, columns [][]float64) {
		random := learn.Random(1, 1)
		for i := range columns[0] {
			columns[4][i], columns[6][i], columns[7][i] = 0, 5+0.1*random.NormFloat64(), 5+0.1*random.NormFloat64()
		}
		floats.Scale(math.NaN(), columns[2][420:440])
		columns[3][700], columns[1][1475] = -1, 1 // one dark sample is bridged
	}))
	analysistest.Near(t, o, "trials", exampleTrials-1, 0)
	for _, text := range []string{"2 of 8 pairs were left out for poor signal: S1_D2, S1_D3", "1 of 11 blocks reach into a gap", "1 of 11 blocks follow too soon"} {
		wantWarning(t, o, text)
	}
}

func TestRefusals(t *testing.T) {
	good := simulated(t, simulation{}, 1)
	renamed := func(from, to string) string {
		return simulated(t, simulation{}, 1, func(header []string, _ [][]float64) {
			for i := range header {
				header[i] = strings.Replace(header[i], from, to, 1)
			}
		})
	}
	for words, args := range map[string][]string{
		"its markers are 1":       {good, "--task=tap"},
		"name it with --task":     {good, "--versus=2"},
		"two people or more":      {good, "--hold-out=person"},
		"same samples":            {good, good},
		"no long pair \"S9_D9\"":  {good, "--pair=S9_D9"},
		"sees only the scalp":     {good, "--distance=8"},
		"lacks the pair S1_D2":    {good, "--layout=" + save(t, "l.csv", "name,distance_cm\nS1_D1,3\n")},
		"write it in millimetres": {good, "--layout=" + save(t, "l.csv", "name,distance\nS1_D1,3\n")},
		"an earlier row":          {good, "--layout=" + save(t, "l.csv", "name,distance\nS1_D1_760,30\nS1_D1_850,8\n")},
		"outside the 650 to 950":  {renamed("850", "990")},
		"too alike":               {renamed("760", "848")},
		"not optical densities": {simulated(t, simulation{}, 1, func(_ []string, columns [][]float64) {
			for _, c := range columns[2:] {
				floats.AddConst(-1000, c)
			}
		})},
		"SNIRF or another HDF5": {save(t, "a.snirf", "\x89HDF\r\n\x1a\n\x00")},
	} {
		analysistest.Refusal(t, Analysis, args, words)
	}
}

func FuzzLayout(f *testing.F) {
	f.Add(exampleLayout())
	f.Fuzz(func(t *testing.T, content []byte) {
		reader, err := table.NewReader(bytes.NewReader(content))
		if err != nil {
			return
		}
		places, _ := layoutOf(reader)
		for name, p := range places {
			if !(p.distanceMM >= minDistanceMM && p.distanceMM <= maxDistanceMM) {
				t.Errorf("%q is %g mm long", name, p.distanceMM)
			}
		}
	})
}

func tapping(t *testing.T, flags ...string) []string {
	return slices.Concat(realdata.Glob(t, "signals/fnirs/*.csv.gz"), []string{"--layout=" + realdata.Path(t, "signals/fnirs/tapping_subj1_channels.csv")}, flags)
}

func TestRealHaemoglobinMatchesNumPy(t *testing.T) {
	want := readJSON[map[string]struct {
		RateHz  float64   `json:"rate_hz"`
		OnsetsS []float64 `json:"onsets_s"`
		Top     []struct {
			Pair  string
			T     float64
			HbO   float64   `json:"HbO_uM"`
			HbR   float64   `json:"HbR_uM"`
			First []float64 `json:"unfiltered_HbO_first5_uM"`
		} `json:"top_channels"`
	}](t, realdata.Path(t, "signals/fnirs/expected.json"))["tapping_subj3"]
	args, flags := tapping(t), []string{"--delay=4", "--block=4", "--scalp=keep", "--shuffles=0"}
	for _, top := range want.Top {
		flags = append(flags, "--pair="+top.Pair)
	}
	o, p := analysistest.Run(t, Analysis, append(args[2:], flags...)...), &person{rateHz: want.RateHz}
	for _, onsetS := range want.OnsetsS {
		p.trials = append(p.trials, trial{onset: p.at(onsetS) - 1})
	}
	band, _ := dsp.BandPass(3, 0.01, 0.5, want.RateHz)
	for _, top := range want.Top {
		raw := [2][]float64{column(t, o, "haemoglobin.csv", top.Pair+" hbo (uM)", ""), column(t, o, "haemoglobin.csv", top.Pair+" hbr (uM)", "")}
		wantNear(t, top.Pair, raw[hbo][:5], top.First, 2e-3) // the layout rounds 29.983 mm to 29.98
		s := (&runner{delayS: 4, blockS: 4}).responseOf(p, 0, [2][]float64{band.ZeroPhase(raw[hbo]), band.ZeroPhase(raw[hbr])})
		wantNear(t, top.Pair, []float64{s.change[hbo].Value, s.change[hbr].Value, s.t}, []float64{top.HbO, top.HbR, top.T}, 2e-3)
		// The reference's filter rings from the first sample, taken at half the light, which we leave out.
		wantNear(t, top.Pair, column(t, o, "responses.csv", "hbo_um", top.Pair), []float64{top.HbO}, 0.06)
	}
}

func TestThePapersMethodMatchesScikitLearn(t *testing.T) {
	o := analysistest.Run(t, Analysis, tapping(t, "--method=paper", "--hold-out=person", "--coupling=-1", "--shuffles=0")...)
	wantNear(t, "accuracies", column(t, o, "accuracies.csv", "gaussian_balanced_accuracy_percent", ""), readJSON[reference](t, "testdata/expected.json").Accuracies, 1e-6)
}

func TestRealTappingIsToldFromRest(t *testing.T) {
	o := analysistest.Run(t, Analysis, tapping(t, "--shuffles=19")...)
	analysistest.Near(t, o, "balanced_accuracy_percent", 93, 3)
	analysistest.Near(t, o, "chance_p", 0.05, 1e-9)
	analysistest.Near(t, o, "trials", 36, 0)
}

func TestNIRxFolderGivesItsOwnDistances(t *testing.T) {
	o := analysistest.Run(t, Analysis, realdata.Path(t, "formats/snirf_nirx/nirx_15_2_recording_w_short"))
	analysistest.Near(t, o, "pairs", 8, 0)
	wantWarning(t, o, "no long pair shows a pulse")
	// MNE's first intensities and their means, through Prahl's coefficients over 33 mm.
	a, b := -math.Log10(0.117595/0.113440296552), -math.Log10(0.1519083/0.13089238069)
	want := (691.32*a - 1548.52*b) / (586*691.32 - 1548.52*1058) * 1e6 / (6 * 3.3)
	wantNear(t, "HbO", column(t, o, "haemoglobin.csv", "S1_D1 hbo (uM)", "")[:1], []float64{want}, 1e-4)
}
