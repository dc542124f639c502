// Package virtualgait makes virtual walks that differ from healthy ones as a real walk does.
package virtualgait

import (
	"context"
	"fmt"
	"slices"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/score"
	"github.com/ambula-rehab/ambula/internal/score/footforce"
	"github.com/ambula-rehab/ambula/internal/stats"
)

// Citation is the paper that the virtual records come from.
const Citation = "Chandzlik and Piecha, “The Interference Spectrum Extraction of a Gait Characteristics Data Record”."

const maxControls, maxRecords = 500, 200

var (
	recordsMetric = analysis.Metric{Name: "records", Label: "Virtual records", Help: "the records that were written, as `virtual-001.csv` and so on", IsHeadline: true}
	stridesMetric = analysis.Metric{Name: "strides", Label: "Strides of the source", Help: "the steady strides of FILE", IsHeadline: true}
	steadyMetric  = analysis.Metric{Name: "steady_strides_percent", Label: "Steady virtual strides", Unit: "%", Help: "the share of the virtual strides in which the feet take turns as in a walk", IsHeadline: true}
	sizeMetric    = analysis.Metric{Name: "disturbance_bw", Label: "Disturbance", Unit: "body weights", Help: "the RMS over a stride of FILE's gait function less the controls' mean", IsHeadline: true}
)

// Analysis is `ambula score virtual-gait`.
var Analysis = &analysis.Descriptor{
	Family: analysis.Score, Name: "virtual-gait", Title: "Virtual gait records", Version: 1,
	Summary:   "Virtual walks, made by laying one walk's disturbance on those of healthy people",
	Citations: []string{Citation},
	Inputs: []analysis.Input{
		{Name: "walk", Kind: analysis.SignalInput, Help: "the force under both feet in the walk to multiply"},
		{Name: "control", Kind: analysis.SignalInput, Many: true, Help: "the same of a healthy person; give two or more"},
	},
	Metrics: []analysis.Metric{recordsMetric, stridesMetric, steadyMetric, sizeMetric},
	New:     func() analysis.Runner { return &options{records: 10, method: footforce.Aligned} },
	Example: example,
}

type options struct {
	reading score.Reading
	records int
	method  footforce.Method
}

func (o *options) Params() []analysis.Param {
	return append([]analysis.Param{
		analysis.Integer("records", &o.records, 1, maxRecords, "", "how many to make; n controls allow n·(n−1)"),
		analysis.Choice("method", &o.method, "how the walks are combined", footforce.Aligned, footforce.Paper),
	}, o.reading.Params(footforce.Roles...)...)
}

// virtual is a derived walk. Its record is empty if it has too few steady strides.
type virtual struct {
	footforce.Pair
	forces footforce.Forces
	record footforce.Record
}

func (o *options) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	files := job.Files("control")
	if len(files) < 2 || len(files) > maxControls {
		return fmt.Errorf("%s: it takes 2 to %d control walks, not %d; give --control for each", job.File("walk").Path, maxControls, len(files))
	}
	walks, err := o.read(ctx, append(job.Files("walk"), files...), result)
	if err != nil {
		return err
	}
	job.Progress(0.5, "deriving")
	source, controls := &walks[0], walks[1:]
	pairs := footforce.Pairs(len(controls), o.records, job.Random(0))
	if len(pairs) < o.records {
		result.Warnf("%d controls allow only %d different records; give more with --control", len(controls), len(pairs))
	}
	made := make([]virtual, len(pairs))
	err = learn.Each(ctx, len(made), func(i int) error {
		made[i] = virtual{Pair: pairs[i], forces: o.method.Derive(source, &controls[pairs[i].Reference], &controls[pairs[i].Base])}
		made[i].record, _ = footforce.Cut(made[i].forces) // reported below, as a walk with no steady stride
		return nil
	})
	if err != nil {
		return err
	}
	steady := make([]float64, len(made))
	for i, v := range made {
		if steady[i] = 100 * float64(len(v.record.Cycles)) / float64(max(len(v.record.Cycles)+v.record.Irregular, 1)); steady[i] < 50 {
			result.Warn("some records hardly look like walking; records.csv shows which")
		}
		result.File(fileName(i), v.forces.WriteVirtual)
	}
	result.Add(recordsMetric, float64(len(made)))
	result.Add(stridesMetric, float64(len(source.Cycles)))
	result.Add(steadyMetric, stats.Mean(steady))
	result.Add(sizeMetric, addDisturbance(result, source, controls))
	addFigures(result, source, made)
	addTable(result, job, source, made)
	return nil
}

func (o *options) read(ctx context.Context, files []analysis.File, result *analysis.Result) ([]footforce.Record, error) {
	reading, err := o.reading.Options()
	if err != nil {
		return nil, err
	}
	walks := make([]footforce.Walk, len(files))
	err = learn.Each(ctx, len(files), func(i int) (err error) {
		walks[i], err = footforce.ReadFile(files[i].Path, reading)
		return err
	})
	if err != nil {
		return nil, err
	}
	var records []footforce.Record
	for i, w := range walks {
		if twin := slices.IndexFunc(records, func(r footforce.Record) bool { return r.Mean == w.Mean }); twin >= 0 {
			return nil, fmt.Errorf("%s: it is the same walk as %s; give each once", files[i].Path, files[twin].Name())
		}
		result.Warn(w.Warnings...)
		records = append(records, w.Record)
	}
	return records, nil
}

func fileName(i int) string { return fmt.Sprintf("virtual-%03d.csv", i+1) }

func example(e *analysis.Example) {
	random := learn.Random(1, 0)
	e.File("walk", "simulated-hemiparesis.csv", footforce.Healthy(random).Hemiparetic(footforce.Left).Walk(20, random).WriteNewtons)
	for i := range 4 {
		e.File("control", fmt.Sprintf("simulated-control-%d.csv", i+1), footforce.Healthy(random).Walk(20, random).WriteNewtons)
	}
}
