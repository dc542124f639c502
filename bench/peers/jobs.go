package main

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/bench/internal/simulated"
	"github.com/ambula-rehab/ambula/internal/dsp"
	"github.com/ambula-rehab/ambula/internal/format/edf"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/image/lacunarity"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/learn/classify"
	"github.com/ambula-rehab/ambula/internal/learn/factor"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/chanvese"
	"github.com/ambula-rehab/ambula/internal/volume/filter"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
	"github.com/ambula-rehab/ambula/internal/volume/surface"
)

// job is a row of the table. Its peer is the function of the same name in peers.py.
type job struct {
	name, title, input string
	// prepare saves the input for the peer.
	prepare   func(context.Context, folder) (work, error)
	agreement agreement
	// most is the greatest difference that counts as agreement.
	most float64
}

// work is what is timed. The numbers to compare are made afterwards.
type work func() (numbers func() []float64, err error)

const icaChannels = 64

var jobs = []job{
	{"filtering", "zero-phase band-pass, 4 sections", "16 channels, 2 min at 2 kHz", filtering, byNorm, 1e-9},
	{"welch", "Welch, segments of 4 s", "32 channels, 10 min at 256 Hz", welch, byValue, 1e-9},
	{"nmf", "NMF, rank 5, 10 starts of 200 iterations", "16 muscles, 3,000 points", nmf, byNorm, 5e-3},
	{"ica", "FastICA, 24 components, to 1e-4", "64 channels, 10,000 samples", ica, byDirection(icaChannels), 1e-3},
	{"svm", "RBF SVM, trained to 1e-3 and applied", "5 classes, 30 features, 2,000 + 1,000 examples", svm, byLabel, 0.01},
	{"chanvese", "Chan–Vese, 100 iterations of every pixel", "280×280", contour(0), byOverlap, 0.02},
	{"chanvese-band", "the same in a band, as the analyses run it", "280×280", contour(chanvese.Defaults().Band), byOverlap, 0.02},
	{"cubes", "marching cubes", "organs in 256×256×150", cubes, byValue, 2e-3},
	{"lacunarity", "lacunarity, 9 sizes side by side", "2048×2048", boxes(lacunarity.Standard), byValue, 1e-9},
	{"lacunarity-gliding", "the same with gliding boxes", "2048×2048", boxes(lacunarity.Gliding), byValue, 1e-9},
	{"edf", "EDF to float64", "32 channels, 30 min at 256 Hz", readEDF, byNorm, 1e-9},
	{"dicom", "DICOM series to Hounsfield units", "512×512×120, not compressed", readDICOM, byNorm, 0},
}

// eachChannel shares channels among the cores, as the analyses do.
func eachChannel(ctx context.Context, count int, transform func(i int) ([]float64, error)) (func() []float64, error) {
	results := make([][]float64, count)
	return func() []float64 { return slices.Concat(results...) }, learn.Each(ctx, count, func(i int) (err error) {
		results[i], err = transform(i)
		return err
	})
}

func widened[T float32 | uint8 | int](values []T) []float64 {
	wide := make([]float64, len(values))
	for i, v := range values {
		wide[i] = float64(v)
	}
	return wide
}

func filtering(ctx context.Context, dir folder) (work, error) {
	channels := simulated.Channels(16, 120*2000)
	band, err := dsp.BandPass(4, 20, 450, 2000)
	return func() (func() []float64, error) {
		return eachChannel(ctx, len(channels), func(i int) ([]float64, error) { return band.ZeroPhase(channels[i]), nil })
	}, errors.Join(err, dir.saveRows("channels", channels))
}

func welch(ctx context.Context, dir folder) (work, error) {
	channels := simulated.Channels(32, 600*256)
	return func() (func() []float64, error) {
		return eachChannel(ctx, len(channels), func(i int) ([]float64, error) {
			spectrum, err := dsp.Welch{Segment: 1024, Overlap: 512}.Spectrum(channels[i], 256)
			return spectrum.Density, err
		})
	}, dir.saveRows("channels", channels)
}

// drawn fills a matrix, row by row.
func drawn(rows, columns int, value func(row, column int) float64) [][]float64 {
	matrix := learn.Matrix(rows, columns)
	for i, row := range matrix {
		for j := range row {
			row[j] = value(i, j)
		}
	}
	return matrix
}

// mix adds the sources to the channels, by a row of weights for each source.
func mix(channels, weights, sources [][]float64) [][]float64 {
	for k, source := range sources {
		for i, channel := range channels {
			floats.AddScaled(channel, weights[k][i], source)
		}
	}
	return channels
}

func nmf(ctx context.Context, dir folder) (work, error) {
	const muscles, points, rank = 16, 3000, 5
	random := learn.Random(1, 0)
	bursts := drawn(rank, points, func(k, t int) float64 {
		return math.Exp(4*math.Cos(2*math.Pi*(float64(t)/100-float64(k)/rank))-4) * (0.7 + 0.6*random.Float64())
	})
	weights := drawn(rank, muscles, func(_, _ int) float64 { return math.Pow(random.Float64(), 2) })
	envelopes := mix(drawn(muscles, points, func(_, _ int) float64 { return 0.1 * random.Float64() }), weights, bursts)
	return func() (func() []float64, error) {
		// No gain is below this tolerance, so each start takes all its iterations.
		f, err := factor.NMF{Rank: rank, Restarts: 10, MaxIterations: 200, Tolerance: -1}.Fit(ctx, envelopes)
		return func() []float64 {
			return slices.Concat(mix(learn.Matrix(muscles, points), f.Weights, f.Activations)...)
		}, err
	}, dir.saveRows("envelopes", envelopes)
}

func ica(ctx context.Context, dir folder) (work, error) {
	const samples, components = 10_000, 24
	random := learn.Random(1, 0)
	normal := func(_, _ int) float64 { return random.NormFloat64() }
	sources := drawn(components, samples, func(_, _ int) float64 { return random.ExpFloat64() - random.ExpFloat64() })
	channels := mix(drawn(icaChannels, samples, normal), drawn(components, icaChannels, normal), sources)
	return func() (func() []float64, error) {
		m, err := factor.ICA{Components: components}.Fit(ctx, channels)
		return func() []float64 { return slices.Concat(m.Mixing...) }, err
	}, dir.saveRows("channels", channels)
}

func svm(ctx context.Context, dir folder) (work, error) {
	const classes, features, taught, tested = 5, 30, 2000, 1000
	random := learn.Random(1, 0)
	centres := drawn(classes, features, func(_, _ int) float64 { return 0.5 * random.NormFloat64() })
	all := drawn(taught+tested, features, func(i, j int) float64 { return centres[i%classes][j] + random.NormFloat64() })
	examples, unseen, labels := all[:taught], all[taught:], make([]int, taught)
	for i := range labels {
		labels[i] = i % classes
	}
	saved := errors.Join(dir.saveRows("examples", examples), dir.saveRows("unseen", unseen), save(dir, "labels", []int{taught}, widened(labels)))
	return func() (func() []float64, error) {
		model, err := classify.SVM{C: 10, Balanced: true}.Train(ctx, examples, labels)
		predicted := make([]int, tested)
		for i := 0; err == nil && i < tested; i++ {
			predicted[i], err = model.Predict(unseen[i])
		}
		return func() []float64 { return widened(predicted) }, err
	}, saved
}

func contour(band float32) func(context.Context, folder) (work, error) {
	return func(ctx context.Context, dir folder) (work, error) {
		const side = 280
		grid, random := volume.NewGrid(side, side, 1), learn.Random(1, 0)
		picture := make([]float32, grid.Len())
		for i := range picture {
			x, y := float64(i%side-side/2), float64(i/side-side/2)
			edge := 60 + 12*math.Sin(3*math.Atan2(y, x))
			picture[i] = float32(min(max(0.5+0.4*math.Tanh((edge-math.Hypot(x, y))/4)+0.15*random.NormFloat64(), 0), 1))
		}
		start, settings := morph.Ball(grid, [3]int{side / 2, side / 2, 0}, side/5), chanvese.Defaults()
		settings.Iterations, settings.Band = 100, band
		return func() (func() []float64, error) {
			found, err := chanvese.Segment(ctx, start, settings, picture)
			return func() []float64 { return widened(found.Labels) }, err
		}, errors.Join(save(dir, "picture", []int{side, side}, picture), save(dir, "start", []int{side, side}, start.Labels))
	}
}

func cubes(_ context.Context, dir folder) (work, error) {
	ct := simulated.CT(256, 256, 150)
	grid := volume.NewGrid(ct.Size[0], ct.Size[1], ct.Size[2])
	// The peer leaves a surface open at the grid's edge, so none may reach it.
	organs := morph.Where(grid, func(i int) bool {
		_, _, z := grid.Voxel(i)
		return ct.Channels[0][i] > 90 && z > 4 && z < grid.Size[2]-5
	})
	shares := filter.Gaussian(grid, filter.Resample(grid, organs.Labels, grid), 1)
	return func() (func() []float64, error) {
		mesh := surface.Around(grid, shares, 0.5)
		return func() []float64 { return []float64{100 * mesh.AreaCM2(), 1000 * mesh.VolumeML()} }, nil
	}, save(dir, "shares", []int{grid.Size[2], grid.Size[1], grid.Size[0]}, shares)
}

func boxes(placement lacunarity.Placement) func(context.Context, folder) (work, error) {
	return func(ctx context.Context, dir folder) (work, error) {
		const side = 2048
		mask := simulated.Vessels(side)
		return func() (func() []float64, error) {
			scales, err := lacunarity.Boxes{Placement: placement}.Count(ctx, mask, []int{3, 5, 7, 9, 11, 13, 15, 17, 19})
			return func() (found []float64) {
				for _, s := range scales {
					found = append(found, s.OfOccupied(), s.OfAll())
				}
				return found
			}, err
		}, save(dir, "mask", []int{side, side}, mask.Labels)
	}
}

func readEDF(ctx context.Context, dir folder) (work, error) {
	var content bytes.Buffer
	_, err := edf.Write(&content, simulated.Recording(32, 1800, 256))
	return func() (func() []float64, error) {
		rec, err := signalfile.Read(dir.path("eeg.edf"), signalfile.Options{})
		if err != nil {
			return nil, err
		}
		return eachChannel(ctx, len(rec.Channels), func(i int) ([]float64, error) { return rec.Channels[i].Values(), nil })
	}, errors.Join(err, os.WriteFile(dir.path("eeg.edf"), content.Bytes(), 0o600))
}

func readDICOM(_ context.Context, dir folder) (work, error) {
	return func() (func() []float64, error) {
		scan, err := imagefile.Read(dir.path("series"))
		return func() []float64 { return widened(scan.Channels[0]) }, err
	}, simulated.Save(dir.path("series"), simulated.DICOMSeries(simulated.CT(512, 512, 120)))
}
