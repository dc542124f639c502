package eegattention

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const maxWindows = 500_000

// pairs are the paper's sites, and then those of a headband.
var pairs = [][2]string{{"fp1", "fp2"}, {"f3", "f4"}, {"f7", "f8"}, {"af7", "af8"}, {"af3", "af4"}}

const paperPairs = 3

// window has NaN for its indices if it was rejected. Its times count from the start of the EEG.
type window struct {
	fromS, toS                   float64
	condition                    string
	attention, memory, asymmetry float64
}

// recording has windows over its whole length, and others that start with each of its blocks.
type recording struct {
	name             string
	course, inBlocks []window
	hadBlinks        bool
}

// sides returns the frontal channels. A site is used only with its mirror image, or the difference would be one of place.
func (r *runner) sides(rec *signal.Recording, all []*signal.Channel, warn func(string)) (left, right []*signal.Channel, err error) {
	if r.left != nil || r.right != nil {
		if r.left == nil || r.right == nil {
			return nil, nil, errors.New("give both --left and --right, or neither")
		}
		if left, err = eeg.Channels(rec, r.left, warn); err == nil {
			right, err = eeg.Channels(rec, r.right, warn)
		}
		return left, right, err
	}
	for i, pair := range pairs {
		at := func(side int) int {
			return slices.IndexFunc(all, func(c *signal.Channel) bool { return eeg.Site(c.Name) == pair[side] })
		}
		if i == paperPairs && len(left) > 0 {
			break
		} else if at(0) >= 0 && at(1) >= 0 {
			left, right = append(left, all[at(0)]), append(right, all[at(1)])
		}
	}
	if len(left) == 0 {
		return nil, nil, fmt.Errorf("there is no frontal pair, such as F3 and F4, among %s; name the channels with --left and --right", signal.List(all))
	} else if len(left) < paperPairs {
		warn(fmt.Sprintf("some of the paper's six frontal sites are missing, so the left is %s and the right is %s", signal.List(left), signal.List(right)))
	}
	return left, right, nil
}

// frontal returns the left channels and then the right, from 2 to 30 Hz and without blinks.
func (r *runner) frontal(ctx context.Context, rec *signal.Recording, found *recording, seed uint64, warn func(string)) (left, right []signal.Series, err error) {
	all, err := eeg.Channels(rec, nil, warn)
	if err != nil {
		return nil, nil, err
	}
	leftChannels, rightChannels, err := r.sides(rec, all, warn)
	if err != nil {
		return nil, nil, err
	}
	used := slices.Concat(leftChannels, rightChannels)
	lefts, fronts := len(leftChannels), len(used)
	for _, c := range all {
		if r.blinks == "ica" && len(used) < icaChannels && !slices.Contains(used, c) {
			used = append(used, c)
		}
	}
	series, err := r.reading.Microvolts(used, warn)
	if err != nil {
		return nil, nil, err
	}
	broad, err := dsp.BandPass(4, 2, 30, series[0].RateHz)
	if err != nil {
		return nil, nil, err
	}
	err = learn.Each(ctx, len(series), func(i int) error {
		series[i].Values = broad.ZeroPhaseMirrored(series[i].Values)
		return nil
	})
	if err == nil && r.blinks == "ica" {
		found.hadBlinks, err = removeBlinks(ctx, series, lefts, fronts, seed, warn)
	}
	return series[:lefts], series[lefts:fronts], err
}

// power is the mean over channels of a band's square, at each sample.
func power(ctx context.Context, channels []signal.Series, lowHz, highHz float64) ([]float64, error) {
	const order = 5
	filter, err := dsp.BandPass(order, lowHz, highHz, channels[0].RateHz)
	if err != nil {
		return nil, err
	}
	sum := make([]float64, len(channels[0].Values))
	for _, c := range channels {
		for i, v := range filter.ZeroPhaseMirrored(c.Values) {
			sum[i] += v * v / float64(len(channels))
		}
	}
	return sum, ctx.Err()
}

func (r *runner) measure(ctx context.Context, rec *signal.Recording, blocks []signal.Event, seed uint64, warn func(string)) (*recording, error) {
	found := &recording{}
	left, right, err := r.frontal(ctx, rec, found, seed, warn)
	if err != nil {
		return nil, err
	}
	leftAlpha, errLeft := power(ctx, left, 8, 12)
	rightAlpha, errRight := power(ctx, right, 8, 12)
	leftTheta, errTheta := power(ctx, left, 4, 8)
	if err := cmp.Or(errLeft, errRight, errTheta); err != nil {
		return nil, err
	}
	grid, both := left[0], slices.Concat(left, right)
	length := int(math.Round(r.windowS * grid.RateHz))
	cut := func(from, to int, condition string) (windows []window) {
		for ; from+length <= to; from += length {
			mean := func(x []float64) float64 { return floats.Sum(x[from:from+length]) / float64(length) }
			w := window{float64(from) / grid.RateHz, float64(from+length) / grid.RateHz, condition, mean(rightAlpha) - mean(leftAlpha), mean(leftTheta), math.Log(mean(rightAlpha) / mean(leftAlpha))}
			if slices.ContainsFunc(both, func(c signal.Series) bool { return !eeg.IsClean(c.Values[from:from+length], r.rejectUV) }) {
				w.attention, w.memory, w.asymmetry = math.NaN(), math.NaN(), math.NaN()
			}
			windows = append(windows, w)
		}
		return windows
	}
	if found.course = cut(0, len(grid.Values), ""); len(valuesOf(found.course, memory)) == 0 {
		return nil, fmt.Errorf("there is no window of %g s without a gap and within %g µV; check the unit and the electrodes, or change --window or --reject", r.windowS, r.rejectUV)
	}
	for _, b := range blocks {
		from, to := eeg.Within(grid, b)
		if found.inBlocks = append(found.inBlocks, cut(from, to, b.Label)...); len(found.inBlocks) > maxWindows {
			return nil, fmt.Errorf("its conditions hold more than %d windows; give fewer", maxWindows)
		} else if to-from < length {
			warn(fmt.Sprintf("a block of %.40q holds no whole window of the EEG; check its times", b.Label))
		}
	}
	return found, nil
}
