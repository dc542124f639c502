package eegclass

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/score/spectrum"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const windowS, rejectUV, paperReferenceS = 2, 300, 10

type region struct {
	Name  string   `json:"name"`
	Sites []string `json:"sites"`
}

// regions are the paper's, with a headband's AF7, AF8, TP9 and TP10.
var regions = []region{
	{"frontal left", []string{"fp1", "f3", "f7", "fz", "afz", "af7"}}, {"frontal right", []string{"fp2", "f4", "f8", "fz", "afz", "af8"}},
	{"central", []string{"c3", "c4", "cz", "cpz"}}, {"parietal left", []string{"p3", "p7", "pz", "poz"}}, {"parietal right", []string{"p4", "p8", "pz", "poz"}},
	{"occipital", []string{"o1", "o2"}}, {"temporal", []string{"t7", "t8", "tp9", "tp10"}},
}

// recipe is how a window becomes features: one for each band of each region.
type recipe struct {
	Regions []region   `json:"regions"`
	Bands   []eeg.Band `json:"bands"`
	// IsPaper subtracts the seconds before a block from plain powers. Otherwise they are logarithms.
	IsPaper bool `json:"paper"`
}

func at(channels []*signal.Channel, site string) int {
	return slices.IndexFunc(channels, func(c *signal.Channel) bool { return eeg.Site(c.Name) == site })
}

// fit keeps the sites and the frequencies that a recording has.
func (r *recipe) fit(channels []*signal.Channel) error {
	for _, all := range regions {
		if sites := slices.DeleteFunc(slices.Clone(all.Sites), func(site string) bool { return at(channels, site) < 0 }); len(sites) > 0 {
			r.Regions = append(r.Regions, region{all.Name, sites})
		}
	}
	if r.Regions == nil {
		return fmt.Errorf("none of %s is at a site such as F3 or O1; name the channels by the 10–20 system", signal.List(channels))
	}
	r.Bands = []eeg.Band{{Name: "theta", LowHz: 4, HighHz: 8}, {Name: "alpha", LowHz: 8, HighHz: 12}, {Name: "beta", LowHz: 12, HighHz: 30}}
	if topHz := min(80, math.Floor(0.45*channels[0].RateHz)); topHz > 35 {
		r.Bands = append(r.Bands, eeg.Band{Name: "gamma", LowHz: 30, HighHz: topHz})
	}
	return nil
}

// montage is a recording's channels, by region.
type montage [][]signal.Series

// load fits an empty recipe to the recording first.
func (r *recipe) load(reading *eeg.Reading, rec *signal.Recording, warn func(string)) (montage, error) {
	all, err := eeg.Channels(rec, nil, warn)
	if err == nil && r.Regions == nil {
		err = r.fit(all)
	}
	if err != nil {
		return nil, err
	}
	var used []*signal.Channel
	for _, region := range r.Regions {
		for _, site := range region.Sites {
			if at(all, site) < 0 {
				return nil, fmt.Errorf("it has no EEG at %.8q, as the training's first recording has; use the same electrodes", site)
			}
			used = append(used, all[at(all, site)])
		}
	}
	series, err := reading.Microvolts(used, warn)
	if err != nil {
		return nil, err
	} else if topHz := r.Bands[len(r.Bands)-1].HighHz; series[0].RateHz < 2*topHz {
		return nil, fmt.Errorf("at %.4g Hz it lacks the features up to %g Hz; record at the training's rate", series[0].RateHz, topHz)
	}
	m := make(montage, len(r.Regions))
	for i, region := range r.Regions {
		m[i], series = series[:len(region.Sites)], series[len(region.Sites):]
	}
	return m, nil
}

// powers returns the band powers of each clean window between two samples, and its time.
func (r *recipe) powers(ctx context.Context, m montage, from, to int) (rows [][]float64, timesS []float64) {
	grid := m[0][0]
	length, all := int(math.Round(windowS*grid.RateHz)), slices.Concat(m...)
	periodogram := dsp.NewPeriodogram(length, dsp.Hann, grid.RateHz)
	for ; from+length <= to && ctx.Err() == nil; from += length {
		if slices.ContainsFunc(all, func(s signal.Series) bool { return !spectrum.IsCleanBesideHum(s, from, length, rejectUV) }) {
			continue
		}
		row := make([]float64, len(m)*len(r.Bands))
		for i, channels := range m {
			for _, c := range channels {
				s := periodogram.Of(c.Values[from:])
				clear(s.Between(48, 52).Density) // mains hum
				clear(s.Between(58, 62).Density)
				for k, b := range r.Bands {
					row[i*len(r.Bands)+k] += b.Power(s) / float64(len(channels))
				}
			}
		}
		rows, timesS = append(rows, row), append(timesS, grid.Time(from))
	}
	return rows, timesS
}

// features describes the clean windows of a block.
func (r *recipe) features(ctx context.Context, m montage, block signal.Event) (rows [][]float64, timesS []float64, err error) {
	grid := m[0][0]
	from, to := eeg.Within(grid, block)
	var reference [][]float64
	if r.IsPaper {
		before := int(math.Round(windowS*grid.RateHz)) * paperReferenceS / windowS
		from = min(max(from, before), to)
		if reference, _ = r.powers(ctx, m, max(from-before, 0), from); reference == nil {
			return nil, nil, fmt.Errorf("the %d s before the block have no clean EEG, which the paper's method needs; start it later", paperReferenceS)
		}
	}
	if rows, timesS = r.powers(ctx, m, from, to); rows == nil && ctx.Err() == nil {
		return nil, nil, fmt.Errorf("the block has no %d s without a gap and within %d µV; check its times and the unit", windowS, rejectUV)
	}
	for _, row := range rows {
		for _, silence := range reference {
			floats.AddScaled(row, -1/float64(len(reference)), silence)
		}
		for i := 0; i < len(row) && !r.IsPaper; i++ {
			row[i] = math.Log10(row[i] + 1e-12)
		}
	}
	return rows, timesS, ctx.Err()
}
