package braintumour

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/learn/nn"
)

const (
	// trainingVersion also rises when a model's weights would be read or fed differently.
	trainingVersion = 1
	weightDecay     = 0.05
	// checkpoints is how many times a training keeps its state, and so the points of its loss curve.
	checkpoints = 50
	// The parts of the progress bar before and after the steps.
	readingShare, testingShare = 0.03, 0.02
)

// Training is `ambula train brain-tumour`.
var Training = &analysis.Descriptor{
	Family: analysis.Train, Name: name, Title: "Training of a brain tumour U-Net", Version: trainingVersion,
	Summary:   "Train a U-Net on MRI slices or volumes with masks, and test it on patients held out",
	Citations: citations,
	Inputs: []analysis.Input{{
		Name: "index", Kind: analysis.IndexInput,
		Help: "a table with the columns patient, image and mask; image_2, image_3 and so on add sequences, and split says who is held out",
	}},
	Metrics: []analysis.Metric{
		meanDiceMetric, medianDiceMetric, patientDiceMetric, patientLowMetric, patientHighMetric, labelDiceMetric, missedMetric, falseAlarmMetric,
		trainedMetric, heldOutMetric, slicesMetric, lossMetric, weightsMetric,
	},
	New: func() analysis.Runner {
		return &training{method: "augmented", steps: 8000, batch: 8, size: 96, width: 16, rate: 0.003, heldOutPercent: 10}
	},
	Example: trainingExample,
}

var (
	trainedMetric = analysis.Metric{Name: "patients_trained", Label: "Patients trained on", Help: "Those whose images changed the weights."}
	heldOutMetric = analysis.Metric{Name: "patients_held_out", Label: "Patients held out", Help: "Those on whom Dice is measured. They decide nothing in the training.", IsHeadline: true}
	slicesMetric  = analysis.Metric{Name: "slices_trained", Label: "Slices trained on", Help: "With and without a tumour."}
	lossMetric    = analysis.Metric{Name: "final_loss", Label: "Final loss", Help: "The mean over the last fiftieth of the steps."}
	weightsMetric = analysis.Metric{Name: "weights", Label: "Weights", Help: "The size of the network."}
)

type training struct {
	method                    string
	steps, batch, size, width int
	rate, heldOutPercent      float64
}

func (t *training) Params() []analysis.Param {
	return []analysis.Param{
		analysis.Integer("steps", &t.steps, 1, 1_000_000, "", "how long to train"),
		analysis.Number("hold-out", &t.heldOutPercent, 0, 90, "%", "the patients to test on and not train on, unless the index has a split column"),
		analysis.Integer("size", &t.size, nn.MinSide, nn.MaxSide, "pixels", "the side that the head is scaled to, a multiple of 8; 48, 96 and 192 are the most efficient"),
		analysis.Integer("width", &t.width, nn.MinWidth, nn.MaxWidth, "", "the filters of the first level, a multiple of 8"),
		analysis.Integer("batch", &t.batch, 1, 64, "", "the slices in a step, and so the most cores that are used"),
		analysis.Number("learning-rate", &t.rate, 1e-6, 0.1, "", "the peak of the learning rate"),
		analysis.Choice("method", &t.method, "with augmentation and a Dice loss, or with cross-entropy alone as in the paper", "augmented", "paper"),
	}
}

func (t *training) Run(ctx context.Context, job *analysis.Job, result *analysis.Result) error {
	if err := (nn.Shape{Side: t.size, Width: t.width, Inputs: 1, Classes: 2}).Check(); err != nil {
		return err
	}
	c, err := readCohort(job, result, t.heldOutPercent)
	if err != nil {
		return err
	}
	s, err := readLessons(ctx, job, result, c, layout{Side: t.size, Width: t.width})
	if err != nil {
		return err
	}
	g, err := newSegmenter(s.layout, job.Seed())
	if err != nil {
		return err
	}
	curve, err := t.fit(ctx, job, result, g.net, s)
	if err != nil {
		return err
	}
	if err := evaluate(ctx, job, result, g, c.heldOut); err != nil {
		return err
	}
	result.Add(trainedMetric, float64(len(patients(c.trained))))
	result.Add(heldOutMetric, float64(len(patients(c.heldOut))))
	result.Add(slicesMetric, float64(len(s.withTumour)+len(s.without)))
	result.Add(lossMetric, curve[t.stretches()-1])
	result.Add(weightsMetric, float64(g.net.Size()))
	t.showLoss(result, curve)
	weights, err := g.encode()
	result.Model(weights, c.describe())
	return err
}

// lossCurve is the mean loss between one checkpoint and the next. A checkpoint is this and the trainer's state.
type lossCurve [checkpoints]float64

func (t *training) stretches() int { return min(checkpoints, t.steps) }

func (t *training) endOf(stretch int) int { return (stretch + 1) * t.steps / t.stretches() }

func (t *training) fit(ctx context.Context, job *analysis.Job, result *analysis.Result, net *nn.UNet, s *lessons) (curve lossCurve, err error) {
	plan, isAugmented := nn.Plan{Steps: t.steps, Batch: t.batch, Rate: t.rate, Decay: weightDecay}, t.method != "paper"
	if isAugmented {
		plan.DiceWeight = 1
	}
	trainer := nn.NewTrainer(net, plan)
	state, err := job.Resume()
	if err != nil {
		return curve, err
	}
	if len(state) > 0 {
		if n, err := binary.Decode(state, binary.LittleEndian, &curve); err != nil || trainer.Restore(state[n:]) != nil {
			result.Warn("the checkpoint was damaged, so the training started again")
			curve = lossCurve{}
		}
	}
	// Each example has its own stream of chance, so a resumed training sees the same ones.
	fill := func(number int, e nn.Example) { s.draw(e, job.Random(1+uint64(number)), isAugmented) }
	for stretch := range t.stretches() {
		steps := t.endOf(stretch) - trainer.Done()
		if steps <= 0 {
			continue
		}
		for i := range steps {
			loss, err := trainer.Step(ctx, fill)
			if err != nil {
				return curve, err
			}
			curve[stretch] += (loss - curve[stretch]) / float64(i+1)
			share := readingShare + (1-readingShare-testingShare)*float64(trainer.Done())/float64(t.steps)
			job.Progress(share, fmt.Sprintf("step %d of %d, loss %.2f", trainer.Done(), t.steps, curve[stretch]))
		}
		if state, err = binary.Append(state[:0], binary.LittleEndian, curve); err != nil {
			return curve, err
		}
		state = trainer.AppendState(state)
		if err := job.Keep(state); err != nil {
			return curve, err
		}
	}
	return curve, nil
}
