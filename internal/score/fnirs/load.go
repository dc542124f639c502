package fnirs

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stats"
)

const (
	minRateHz, maxRateHz = 0.5, 250
	noPulse              = "it shows no pulse"
	minRecordingS        = 5
	mostMissing          = 0.1
	// bridgedS is the longest gap that is filled: haemoglobin changes little within it.
	bridgedS = 1
)

// person is one recording.
type person struct {
	name           string
	warn           func(string)
	startS, rateHz float64
	samples        int
	// pairs has all that were recorded, and long those that are analysed.
	pairs, long []*pair
	trials      []trial
	hasScalpOut bool
	// responses has that of the long pairs' mean, for each task.
	responses []response
	// excerpt is a stretch of the long pairs' mean HbO: unfiltered, and then after each filter.
	excerpt     [][]float64
	excerptFrom int
}

// pair is a source with a detector.
type pair struct {
	name string
	place
	// wavelengthsNM is empty where the file has haemoglobin, and its channels are then HbO and HbR.
	wavelengthsNM []float64
	channels      []*signal.Channel
	coupling      float64
	// flaw says why it is left out.
	flaw string
	// raw is in µM, before any correction.
	raw [2][]float64
	// responses has one for each task.
	responses []response
}

func (p *pair) isShort() bool { return p.distanceMM < shortMM }

func (p *person) at(seconds float64) int { return int(math.Round(seconds * p.rateHz)) }

func (p *person) repeats(other *person) bool {
	return floats.Same(p.long[0].raw[hbo], other.long[0].raw[hbo])
}

var channelName = regexp.MustCompile(`(?i)^(.*?[^\s_\-])[\s_\-]+\(?(?:(\d{3}(?:\.\d+)?)[ _]?(?:nm)?|(hbo2?|o2hb|hbr|hhb))\)?(?:[\s_]*[(\[][^()\[\]]*[)\]]|_[uµμ]m)?$`)

// splitName takes "S1_D2 760" or "S1_D2 hbo" apart. Any other name comes back whole.
func splitName(name string) (pair string, nm float64, kind string) {
	parts := channelName.FindStringSubmatch(strings.TrimSpace(name))
	if parts == nil {
		return name, 0, ""
	}
	nm, _ = strconv.ParseFloat(parts[2], 64) // 0 for haemoglobin
	return parts[1], nm, strings.ToLower(parts[3])
}

// pairsOf gathers channels by their pair. A file with both light and haemoglobin gives the light.
func pairsOf(rec *signal.Recording, warn func(string)) (pairs []*pair, err error) {
	hasLight := slices.ContainsFunc(rec.Channels, func(c *signal.Channel) bool { _, nm, _ := splitName(c.Name); return nm >= firstNM })
	byKey := map[string]*pair{}
	for _, c := range rec.Channels {
		name, nm, kind := splitName(c.Name)
		if hasLight && nm == 0 || !hasLight && kind == "" {
			continue
		}
		p := byKey[signal.KeyOf(name)]
		if p == nil {
			p = &pair{name: name, coupling: math.NaN()}
			byKey[signal.KeyOf(name)], pairs = p, append(pairs, p)
		}
		switch {
		case hasLight:
			p.channels, p.wavelengthsNM = append(p.channels, c), append(p.wavelengthsNM, nm)
		case strings.Contains(kind, "o"):
			p.channels = slices.Insert(p.channels, 0, c)
		default:
			p.channels = append(p.channels, c)
		}
	}
	pairs = slices.DeleteFunc(pairs, func(p *pair) bool {
		if len(p.channels) < 2 {
			warn(fmt.Sprintf("channel %s has no partner at another wavelength or of the other haemoglobin, and was left out", p.channels[0]))
		}
		return len(p.channels) < 2
	})
	if len(pairs) == 0 {
		return nil, fmt.Errorf("there is no pair of wavelengths among the channels %s; name them as S1_D1_760 and S1_D1_850, or as S1_D1_hbo and S1_D1_hbr", signal.List(rec.Channels))
	}
	return pairs, nil
}

// load finds the pairs, judges them, and converts them to haemoglobin.
func (r *runner) load(p *person, path string, rec *signal.Recording, places layout, room int) (err error) {
	if p.pairs, err = pairsOf(rec, p.warn); err != nil {
		return err
	}
	if err := r.locate(p, path, rec.Format, places); err != nil {
		return err
	}
	series, err := p.align(room)
	if err != nil {
		return err
	}
	for _, pair := range p.pairs {
		values := make([][]float64, len(pair.channels))
		for i := range values {
			values[i], series = series[0].Values, series[1:]
		}
		if err := r.convert(p, pair, values); err != nil {
			return fmt.Errorf("pair %s: %w", signal.Shorten(pair.name), err)
		}
		pair.channels = nil // so that the recording can be freed
	}
	p.pardonPulse()
	return r.choose(p)
}

// pardonPulse keeps the pairs without a pulse if no long one has any, as in a phantom or a filtered export.
func (p *person) pardonPulse() {
	if slices.ContainsFunc(p.pairs, func(pair *pair) bool { return pair.flaw == "" && !pair.isShort() }) {
		return
	}
	for _, pair := range p.pairs {
		if pair.flaw == noPulse {
			pair.flaw = ""
			p.warn("no long pair shows a pulse, so none could be judged by it; unless the light was filtered, the optodes were not on a head and the result means nothing")
		}
	}
}

func (p *person) align(room int) ([]signal.Series, error) {
	var channels []*signal.Channel
	for _, pair := range p.pairs {
		for _, c := range pair.channels {
			if err := c.CheckTimes(); err != nil {
				return nil, err
			} else if c.RateHz < minRateHz || c.RateHz > maxRateHz {
				return nil, fmt.Errorf("channel %s is sampled at %.4g Hz, outside %g to %d Hz; check the unit of time", c, c.RateHz, minRateHz, maxRateHz)
			}
			channels, p.rateHz = append(channels, c), max(p.rateHz, c.RateHz)
		}
	}
	if c := channels[0]; (c.Time(c.Len()-1)-c.StartS)*p.rateHz*float64(len(channels)) > float64(room) {
		return nil, fmt.Errorf("with it the recordings pass the limit of %d samples in all; give fewer, or cut them with `ambula export`", maxSamples)
	}
	series, err := signal.Align(channels...)
	if err != nil {
		return nil, err
	}
	p.startS, p.rateHz, p.samples = series[0].StartS, series[0].RateHz, len(series[0].Values)
	if p.samples < p.at(minRecordingS) {
		return nil, fmt.Errorf("it lasts under %d s; record for longer, or check the unit of time", minRecordingS)
	}
	return series, nil
}

func (r *runner) convert(p *person, pair *pair, values [][]float64) (err error) {
	hasLight := len(pair.wavelengthsNM) > 0
	for i := range values {
		if hasLight {
			values[i] = opticalDensity(values[i])
		}
		present := stats.Present(values[i])
		switch missing := 1 - float64(len(present))/float64(p.samples); {
		case missing > mostMissing:
			pair.flaw = "too many samples are missing or without light"
		case floats.Min(present) == floats.Max(present):
			pair.flaw = "it is flat"
		}
		values[i] = dsp.Bridge(values[i], p.at(bridgedS))
	}
	if !hasLight {
		// No change of haemoglobin stays within a nanomole, so such a file is in mol/L.
		if pair.raw = [2][]float64(values); stats.SD(values[hbo]) < 1e-3 && pair.flaw == "" {
			floats.Scale(1e6, values[hbo])
			floats.Scale(1e6, values[hbr])
			p.warn("its haemoglobin is too small to be in µM, and was read as mol/L")
		}
		return nil
	}
	pair.coupling = coupling(values[0], values[len(values)-1], p.rateHz)
	if pair.flaw == "" && pair.coupling < r.leastCoupling {
		pair.flaw = noPulse
	}
	pair.raw, err = beerLambert(values, pair.wavelengthsNM, pair.distanceMM*r.pathFactor)
	return err
}

// choose fills in the long pairs that are sound and wanted.
func (r *runner) choose(p *person) error {
	wanted := map[*pair]bool{}
	for _, flag := range r.pairs {
		for name := range strings.SplitSeq(flag, ",") {
			at := slices.IndexFunc(p.pairs, func(pair *pair) bool { return signal.KeyOf(pair.name) == signal.KeyOf(name) && !pair.isShort() })
			if at < 0 {
				return fmt.Errorf("--pair: there is no long pair %q among %s", signal.Shorten(name), signal.List(p.pairs))
			}
			wanted[p.pairs[at]] = true
		}
	}
	var flawed []*pair
	for _, pair := range p.pairs {
		if pair.flaw != "" {
			flawed = append(flawed, pair)
		} else if !pair.isShort() && (len(wanted) == 0 || wanted[pair]) {
			p.long = append(p.long, pair)
		}
	}
	switch {
	case len(p.long) == 0 && len(flawed) > 0:
		return fmt.Errorf("no long pair is fit for use (%s: %s); check the optodes, and give raw intensities, not optical densities", flawed[0], flawed[0].flaw)
	case len(p.long) == 0:
		return fmt.Errorf("every pair is under %d mm, and sees only the scalp; check the distances", shortMM)
	case len(flawed) > 0:
		p.warn(fmt.Sprintf("%d of %d pairs were left out for poor signal: %s", len(flawed), len(p.pairs), signal.List(flawed)))
	}
	return nil
}

// String names the pair in a message.
func (p *pair) String() string { return signal.Shorten(p.name) }
