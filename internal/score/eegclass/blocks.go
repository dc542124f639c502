package eegclass

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/score/eeg"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const maxBlocks, maxWindows = 2000, 200_000

// block is a row of the index: one stretch of one condition.
type block struct {
	person, path string
	class        int
	fromS, toS   float64
	windows      [][]float64
}

func seconds(row index.Row, column string, absent float64) (float64, error) {
	text := cmp.Or(row.Text(column+"_s"), row.Text(column))
	if text == "" {
		return absent, nil
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || !(math.Abs(value) < signal.MaxTimeS) {
		return 0, row.Errorf("%s_s is %.20q; write it in seconds", column, text)
	}
	return value, nil
}

func (w *weights) blockOf(row index.Row) (b block, err error) {
	var errFrom, errTo error
	b.path, err = row.Path("file")
	b.fromS, errFrom = seconds(row, "from", -signal.MaxTimeS)
	b.toS, errTo = seconds(row, "to", signal.MaxTimeS)
	b.person = strings.ToLower(row.Text("person"))
	if b.class = slices.IndexFunc(w.Classes, func(name string) bool { return strings.EqualFold(name, row.Text("class")) }); b.class < 0 {
		b.class, w.Classes = len(w.Classes), append(w.Classes, row.Text("class"))
	}
	if b.class > 1 {
		return b, row.Errorf("%.40q is a third class; list two", row.Text("class"))
	}
	return b, cmp.Or(err, errFrom, errTo)
}

// read fills in the classes and the recipe, and returns the blocks.
func (t *training) read(ctx context.Context, job *analysis.Job, result *analysis.Result, w *weights) (blocks []block, err error) {
	list, err := job.Index(job.File("index"), "person|patient|subject|participant|id", "class|condition|label", "file|path")
	if err != nil {
		return nil, err
	} else if len(list.Rows) > maxBlocks {
		return nil, fmt.Errorf("%s: it is past the limit of %d blocks; list fewer", job.File("index").Path, maxBlocks)
	}
	result.Warn(list.Warnings...)
	var m montage
	windows := 0
	for i, row := range list.Rows {
		job.Progress(0.7*float64(i)/float64(len(list.Rows)), "reading the EEG")
		b, err := w.blockOf(row)
		if err != nil {
			return nil, err
		}
		if i == 0 || b.path != blocks[i-1].path {
			rec, err := t.reading.Signal(b.path, result)
			if err != nil {
				return nil, row.Errorf("%w", err)
			} else if m, err = w.Recipe.load(&t.reading, rec, eeg.Warner(result, b.path)); err != nil {
				return nil, row.Errorf("%s: %w", b.path, err)
			}
		}
		fromS := max(b.fromS, m[0][0].StartS)
		if b.windows, _, err = w.Recipe.features(ctx, m, signal.Event{TimeS: fromS, DurationS: b.toS - fromS}); err != nil {
			return nil, row.Errorf("%w", err)
		}
		if slices.ContainsFunc(blocks, b.repeats) {
			return nil, row.Errorf("this block overlaps or repeats an earlier one, so it could not be held out; give each its own from_s and to_s")
		} else if windows += len(b.windows); windows > maxWindows {
			return nil, row.Errorf("the blocks pass the limit of %d windows here; list fewer", maxWindows)
		}
		blocks = append(blocks, b)
	}
	return blocks, nil
}

func (b block) repeats(other block) bool {
	return b.path == other.path && b.fromS < other.toS && other.fromS < b.toS || slices.Equal(b.windows[0], other.windows[0])
}
