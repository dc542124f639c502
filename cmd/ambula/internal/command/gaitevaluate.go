package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/labels"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/gait/evaluate"
	"github.com/ambula-rehab/ambula/internal/report/evaluationreport"
	"github.com/ambula-rehab/ambula/internal/stim"
)

// leastAgreementPercent is how well sound labels agree with the offline method.
const leastAgreementPercent = 90

// evaluation is one run of gait evaluate.
type evaluation struct {
	evaluationreport.Evaluation
	detection detectionFlags
	reference string
	columns   []string

	methods []gait.Method
	trial   evaluate.Trial
	options walk.Options
	// leftOut counts the feet that were not scored, by the reason.
	leftOut map[string]int
}

func evaluateCommand() *cobra.Command {
	var (
		e      evaluation
		out    cli.Out
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "evaluate FOLDER",
		Short: "Score the methods on a folder of walks",
		Long: `Counts the swings found and the false events, and measures each event's timing
error, for each set and person. It also tells whether tibialis anterior (TA) would
have been on before toe-off. T1 is terminal swing, T2 heel contact, T5 initial swing.

The reference is NAME.events.csv or NAME.steps.csv beside a walk, or else the offline
method. An index.csv with the columns file, person, set and group says whose each
walk is; without one, a person is the start of a file's name, up to the first "_".`,
		Example: "  ambula gait evaluate walks\n  ambula gait evaluate walks --method adaptive --without gyro --people held-out",
		Args:    cli.Takes("FOLDER"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := e.prepare(); err != nil {
				return err
			}
			entries, err := labels.List(args[0])
			if err != nil {
				return err
			}
			if err := out.Make("evaluate"); err != nil {
				return err
			}
			defer out.RemoveIfEmpty()
			e.Folder = args[0]
			err = e.run(cmd.Context(), entries)
			cli.Warn(cmd.ErrOrStderr(), e.Warnings...)
			if err != nil {
				return err
			}
			if err := errors.Join(out.Write("report.html", e.Write), out.Write("people.csv", e.WritePeople)); err != nil {
				return err
			}
			defer fmt.Fprintln(cmd.ErrOrStderr(), "Report:", cli.Printable(out.Path("report.html")))
			if asJSON {
				return cli.PrintJSON(cmd.OutOrStdout(), e.Summary())
			}
			return cli.PrintTable(cmd.OutOrStdout(), e.Rows())
		},
	}
	flags := cmd.Flags()
	cli.AddChoice(flags, &e.detection.method, "method", "score one method (default: all)", gait.Methods[:]...)
	flags.StringVar(&e.detection.file, "prescription", "", "a prescription's YAML `file`, for its pattern and pins (default: the drop-foot pattern)")
	e.reference, e.People = "auto", "all"
	cli.AddChoice(flags, &e.reference, "reference", "what to score against; auto takes labels where there are any", "auto", string(evaluate.ByLabels), string(evaluate.ByOffline))
	cli.AddChoice(flags, &e.People, "people", "whom to score; tuning is the 1st, 3rd… of each set by name, and held-out the others", "all", "tuning", "held-out")
	cli.AddChoice(flags, &e.Without, "without", "withhold a sensor from the methods, but not from the reference", evaluate.Gyroscope, evaluate.Pressure)
	flags.StringArrayVar(&e.columns, "column", nil, "name a column, as `ROLE=NAME[:UNIT]`, such as gyro=wy:rad/s; may be repeated")
	cli.AddJSONFlag(flags, &asJSON)
	out.AddFlag(flags, "report.html and people.csv")
	return cmd
}

func (e *evaluation) prepare() (err error) {
	if e.options.Columns, err = pairs("--column", "ROLE=NAME", e.columns); err != nil {
		return err
	}
	p, err := e.detection.read()
	if err != nil {
		return err
	}
	if e.methods = gait.Methods[:]; e.detection.method != "" {
		e.methods = []gait.Method{p.Detection.Method}
	}
	if e.detection.file == "" {
		p.Pattern, err = stim.Preset(stim.DropFoot)
	}
	e.leftOut = map[string]int{}
	e.trial = evaluate.Trial{Detection: p.Detection, Pattern: p.Pattern, Without: e.Without}
	return err
}

// run goes on past a file that it cannot read, and says so.
func (e *evaluation) run(ctx context.Context, entries []labels.Entry) error {
	for _, entry := range entries {
		if err := ctx.Err(); err != nil {
			return err
		}
		if e.People != "all" && entry.IsHeldOut != (e.People == "held-out") {
			continue
		}
		if err := e.scoreFile(entry); err != nil {
			e.Warnings = append(e.Warnings, "left out "+err.Error())
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(e.leftOut)) {
		feet := fmt.Sprintf("%d feet", e.leftOut[reason])
		if e.leftOut[reason] == 1 {
			feet = "1 foot"
		}
		e.Warnings = append(e.Warnings, fmt.Sprintf("left out %s: %s", feet, reason))
	}
	for _, r := range e.Results {
		if r.Method == gait.Offline && r.Reference == evaluate.ByLabels && r.FoundPercent() < leastAgreementPercent {
			e.Warnings = append(e.Warnings, fmt.Sprintf("%s: even with hindsight only %.0f%% of the labelled contacts are found; check that the labels are on the walks' clock, or use --reference offline", r.Set, r.FoundPercent()))
		}
	}
	if len(e.Results) == 0 {
		return fmt.Errorf("%s: no walk could be scored; see any warnings above, and check --people, --method and --reference", e.Folder)
	}
	return nil
}

func (e *evaluation) scoreFile(entry labels.Entry) (err error) {
	var labelled labels.BySide
	if e.reference != string(evaluate.ByOffline) {
		if labelled, err = labels.ReadBeside(entry.Path); err != nil {
			return err
		}
	}
	e.options.Side = entry.Side
	w, err := walk.ReadFile(entry.Path, e.options)
	if err != nil {
		return err
	}
	e.Warnings = append(e.Warnings, w.Warnings...)
	sides := gait.Sides(w.Frames)
	for _, side := range sides {
		own, key := labelled.Of(side, len(sides) == 1), evaluate.Key{Set: entry.Set, Reference: evaluate.ByLabels}
		if own.IsEmpty() {
			key.Reference = evaluate.ByOffline
		}
		switch foot := evaluate.NewFoot(w.Frames, side, own); {
		case own.IsEmpty() && e.reference == string(evaluate.ByLabels):
			e.leftOut["there are no labels"]++
		case !foot.CanRun(e.Without):
			e.leftOut["no sensor is left to go by"]++
		default:
			e.scoreFoot(foot, key, entry.Person)
		}
	}
	return nil
}

func (e *evaluation) scoreFoot(foot evaluate.Foot, key evaluate.Key, person string) {
	for _, key.Method = range e.methods {
		if key.Method == gait.Offline && key.Reference == evaluate.ByOffline && e.Without == "" {
			continue // it would be scored against itself
		}
		e.trial.Detection.Method = key.Method
		if tally, err := foot.Score(e.trial); err == nil {
			e.Results.Add(key, person, tally)
		} else {
			e.leftOut[fmt.Sprintf("for the %s method, %v", key.Method, cmp.Or(errors.Unwrap(err), err))]++
		}
	}
}
