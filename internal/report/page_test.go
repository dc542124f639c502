package report_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
)

func TestEveryPartIsShownAsText(t *testing.T) {
	uses := 0
	text := func() string { uses++; return "<i>mine" }
	page := report.Page{
		Title:     text(),
		Facts:     []report.Fact{{Label: text(), Value: text()}},
		Notices:   []report.Notice{{Text: text(), IsWarning: true}},
		Headlines: []report.Headline{{Label: text(), Value: text(), Unit: text(), Note: text()}},
		Sections: []report.Section{{Title: text(), Blocks: []report.Block{
			report.Text(text()),
			report.Table{Caption: text(), Columns: []report.Column{{Label: text()}, {Unit: text()}}, Rows: [][]string{{text(), text()}}},
			report.Details{Summary: text(), Blocks: []report.Block{report.Figure{Plot: plot.Figure{Description: text()}, Caption: text()}}},
		}}},
	}
	var out strings.Builder
	if err := page.WriteHTML(&out); err != nil {
		t.Fatal(err)
	}
	html := out.String()
	// The title also stands in the head.
	if got := strings.Count(html, "&lt;i&gt;mine"); got != uses+1 {
		t.Errorf("%d texts are shown, want %d", got, uses+1)
	}
	for _, banned := range []string{"<i>", "<script", "<link", "src=", "href=", "url(", "@import"} {
		if strings.Contains(html, banned) {
			t.Errorf("the page holds %q", banned)
		}
	}
	if !strings.Contains(html, "not a certified medical device") {
		t.Error("the footer is missing")
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if err := (report.Page{}).WriteHTML(w); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
