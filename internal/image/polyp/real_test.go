package polyp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/stats"
	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// tuningSequences are the videos of CVC-ClinicDB on which the weights were chosen.
var tuningSequences = []string{"1", "5", "8", "13", "16", "19", "22", "25", "28"}

type clicked struct {
	frame *volume.Image
	truth *volume.Mask
	click [2]int
}

// clinicFrames returns the frames with one polyp, each with a click well inside it, but not dead centre.
func clinicFrames(tb testing.TB, isTuning bool) (frames []clicked) {
	tb.Helper()
	const folder = "images/polyps-cvc-clinicdb"
	chance := rand.New(rand.NewPCG(1, 1))
	err := table.ReadFile(realdata.Path(tb, folder, "index.csv"), func(r *table.Reader) (err error) {
		cell := func(column string) string { return r.Text(r.Find(column)[0]) }
		for r.Next() {
			if cell("components") != "1" || slices.Contains(tuningSequences, cell("sequence")) != isTuning {
				continue
			}
			var c clicked
			if c.frame, err = imagefile.Read(realdata.Path(tb, folder, cell("image"))); err != nil {
				return err
			}
			if c.truth, err = imagefile.ReadMask(realdata.Path(tb, folder, cell("mask"))); err != nil {
				return err
			}
			c.truth.Grid = pixels(c.truth.Grid)
			depth := morph.Depth(c.truth)
			for deep := 0.7 * slices.Max(depth); depth[c.truth.Index(c.click[0], c.click[1], 0)] < deep; {
				c.click = [2]int{chance.IntN(c.truth.Size[0]), chance.IntN(c.truth.Size[1])}
			}
			frames = append(frames, c)
		}
		return r.Err()
	})
	if err != nil {
		tb.Fatal(err)
	}
	return frames
}

func (c clicked) outlined(tb testing.TB, by method, edges ...[2]int) *volume.Mask {
	tb.Helper()
	o := Analysis.New().(*options)
	o.method = by
	found, err := o.outline(tb.Context(), c.frame, append([][2]int{c.click}, edges...), new(analysis.Result))
	if err != nil {
		tb.Fatal(err)
	}
	return found.mask
}

// corrected adds the point of the true edge that lies furthest from the first outline.
func (c clicked) corrected(tb testing.TB) *volume.Mask {
	tb.Helper()
	off := morph.Distance(morph.Border(c.outlined(tb, byRays)))
	for i, label := range morph.Border(c.truth).Labels {
		off[i] *= float32(label)
	}
	x, y, _ := c.truth.Voxel(slices.Index(off, slices.Max(off)))
	return c.outlined(tb, byRays, [2]int{x, y})
}

func scores(frames []clicked, outline func(clicked) *volume.Mask) (dices []float64) {
	for _, c := range frames {
		dices = append(dices, dice(outline(c), c.truth))
	}
	return dices
}

func TestDiceOnVideosThatWereNotTunedOn(t *testing.T) {
	if testing.Short() {
		t.Skip("it outlines 30 frames")
	}
	dices := scores(clinicFrames(t, false), func(c clicked) *volume.Mask { return c.outlined(t, byRays) })
	if mean := stats.Mean(dices); math.IsNaN(mean) || mean < 0.70 {
		t.Errorf("mean Dice %.3f over %d frames, want 0.70", mean, len(dices))
	}
}

func BenchmarkClinicDB(b *testing.B) {
	for _, part := range []string{"tuning", "other"} {
		for _, m := range []struct {
			name    string
			outline func(clicked) *volume.Mask
		}{
			{"rays", func(c clicked) *volume.Mask { return c.outlined(b, byRays) }},
			{"corrected", func(c clicked) *volume.Mask { return c.corrected(b) }},
			{"paper", func(c clicked) *volume.Mask { return c.outlined(b, byPaper) }},
			{"disc", func(c clicked) *volume.Mask { return morph.Ball(c.truth.Grid, [3]int{c.click[0], c.click[1], 0}, 55) }},
		} {
			b.Run(part+"/"+m.name, func(b *testing.B) {
				var dices []float64
				frames := clinicFrames(b, part == "tuning")
				for b.Loop() {
					dices = scores(frames, m.outline)
				}
				b.ReportMetric(stats.Mean(dices), "mean-dice")
				b.ReportMetric(slices.Min(dices), "worst-dice")
				b.ReportMetric(float64(b.Elapsed().Milliseconds())/float64(b.N*len(frames)), "ms/frame")
			})
		}
	}
}
