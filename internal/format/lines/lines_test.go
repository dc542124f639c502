package lines_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/lines"
	"github.com/ambula-rehab/ambula/internal/gait"
)

var (
	unnamed = []string{"", "", ""}
	named   = []string{"t", "heel", "gy"}
	forms   = []struct {
		name, start, line string
		labels            []string
		side              gait.Side
	}{
		{"commas", "", "10,512,-3.5\r\n", unnamed, 0},
		{"a partial first line", "2,-3.5\n", "10, 512, -3.5\n", unnamed, 0},
		{"spaces", "", "  10   512 -3.5 \r", unnamed, 0},
		{"tabs, and one at the end", "", "10\t512\t-3.5\t\n", unnamed, 0},
		{"commas and tabs", "", "10,\t512,\t-3.5\n", unnamed, 0},
		{"decimal commas", "", "10;512;-3,5\n", unnamed, 0},
		{"bars", "", "10 | 512 | -3.5\n", unnamed, 0},
		{"a mark at the end", "", "10,512,-3.5;\n", unnamed, 0},
		{"brackets", "", "<10,512,-3.5>\n", unnamed, 0},
		{"a tag", "", "$FSR,10,512,-3.5\n", unnamed, 0},
		{"a header as the first line", "t,heel,gy\n", "10,512,-3.5\n", named, 0},
		{"a boot log", "\xFF\x00ets Jun  8 2016\nrst:0x1 (POWERON_RESET)\nVersion 2\n# t heel gy\nCalibrating...\n", "10 512 -3.5\n", named, 0},
		{"pairs", "", "t=10 heel=512 gy=-3.5\n", named, 0},
		{"the plotter's pairs", "l:5,gy:1\n", "t: 10, heel: 512, gy: -3.5\n", named, 0},
		{"JSON", "", `{"t":10,"heel":512,"gy":-3.5}` + "\n", named, 0},
		{"names with spaces", "", "left t=10, left heel=512, left gy (dps)=-3.5\n", []string{"left t", "left heel", "left gy (dps)"}, 0},
		{"a foot", "foot,t,heel,gy\n", "R,10,512,-3.5\n", named, gait.Right},
		{"a foot and a colon", "", "L: 10 512 -3.5\n", unnamed, gait.Left},
		{"a foot before pairs", "", "L t=10 heel=512 gy=-3.5\n", named, gait.Left},
		{"a foot among pairs", "", "t=10 side=right heel=512 gy=-3.5\n", named, gait.Right},
	}
)

func TestEveryFormGivesTheSameRows(t *testing.T) {
	for _, form := range forms {
		t.Run(form.name, func(t *testing.T) {
			var p lines.Parser
			rows := p.Feed([]byte(form.start + strings.Repeat(form.line, 20)))
			// A cut line, two that ran together, noise, a remark, and a line with no end to it.
			whole := strings.TrimRight(form.line, "\r\n")
			rows = append(rows, p.Feed([]byte(whole[:strings.Index(whole, "512")-1]+"x\n"+whole+whole+"\n1\xFE,2,3\nbattery low\n"+strings.Repeat("1", 9000)+",2,3\n"))...)
			if count, _ := p.Garbage(); count < 5 {
				t.Errorf("%d lines are garbage, want 5", count)
			}
			rows = append(rows, p.Feed([]byte(form.line))...)
			if len(rows) < 12 || !slices.Equal(p.Labels(), form.labels) {
				t.Fatalf("%d rows with labels %q", len(rows), p.Labels())
			}
			for _, row := range rows {
				if !slices.Equal(row.Values, []float64{10, 512, -3.5}) || row.Side != form.side {
					t.Fatalf("read %v", row)
				}
			}
		})
	}
}

func TestFeetMayTakeTurns(t *testing.T) {
	var p lines.Parser
	rows := p.Feed([]byte("\n" + strings.Repeat("t=1 l_heel=2\nt=1 r_heel=3\n", 5)))
	if got := fmt.Sprint(p.Labels(), rows[len(rows)-2:]); got != "[t l_heel r_heel] [{ [1 2 NaN]} { [1 NaN 3]}]" {
		t.Errorf("got %s", got)
	}
}

func TestALineCutByAReopenedPortIsNoSample(t *testing.T) {
	var p lines.Parser
	p.Feed([]byte(strings.Repeat("1000,2,3\n", 10) + "10"))
	p.Resume()
	if rows := p.Feed([]byte("00,2,3\n1010,2,3\n")); len(rows) != 1 || rows[0].Values[0] != 1010 {
		t.Errorf("read %v", rows)
	}
}

func TestCounter(t *testing.T) {
	for name, tc := range map[string]struct{ readings, want []float64 }{
		"16 bits":   {[]float64{65530, 4, 14}, []float64{65530, 65540, 65550}},
		"signed":    {[]float64{32760, -32766}, []float64{32760, 32770}},
		"32 bits":   {[]float64{1<<32 - 5, 5}, []float64{1<<32 - 5, 1<<32 + 5}},
		"a restart": {[]float64{40_000, 3, 90_000, 3}, []float64{40_000, 3, 90_000, 3}},
	} {
		var c lines.Counter
		for i, reading := range tc.readings {
			if got := c.Unwrap(reading); got != tc.want[i] {
				t.Errorf("%s: %v became %v, want %v", name, reading, got, tc.want[i])
			}
		}
	}
}

func FuzzParser(f *testing.F) {
	for _, form := range forms {
		f.Add([]byte(form.start+strings.Repeat(form.line, 10)), uint8(7))
	}
	f.Fuzz(func(t *testing.T, data []byte, readSize uint8) {
		var atOnce, inPieces lines.Parser
		rows := atOnce.Feed(data)
		var again []lines.Row
		for piece := range slices.Chunk(data, int(readSize)+1) {
			again = append(again, inPieces.Feed(piece)...)
		}
		if fmt.Sprint(rows) != fmt.Sprint(again) {
			t.Fatalf("%v at once, but %v in pieces", rows, again)
		}
		for _, row := range rows {
			if len(row.Values) != len(atOnce.Labels()) {
				t.Fatalf("%v under %q", row, atOnce.Labels())
			}
		}
	})
}
