// Package report writes a result as one self-contained HTML page. The page has
// no script and loads nothing, and every string in it is shown as text.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/ambula-rehab/ambula/internal/plot"
)

// Page is a report, from top to bottom.
type Page struct {
	Title     string
	Facts     []Fact
	Notices   []Notice
	Headlines []Headline
	Sections  []Section
}

// Fact says what the report was made from, or how.
type Fact struct{ Label, Value string }

// Notice is something to know before reading the figures.
type Notice struct {
	Text      string
	IsWarning bool
}

// Headline is one of the few numbers that sum the report up.
type Headline struct{ Label, Value, Unit, Note string }

// Section is a heading and what stands under it.
type Section struct {
	Title  string
	Blocks []Block
}

// Block is a Text, a Figure, a Table or Details.
type Block interface{ templateName() string }

// Text is a paragraph.
type Text string

// Figure is a plot with a caption that says what to look for.
type Figure struct {
	Plot    plot.Figure
	Caption string
}

// Table has a cell for each column in each row. A row's first cell names it.
type Table struct {
	Caption string
	Columns []Column
	Rows    [][]string
}

// Column heads a table's column. It holds numbers unless IsText is set.
type Column struct {
	Label, Unit string
	IsText      bool
}

// Details is folded away until the reader opens it, and printed only if open.
type Details struct {
	Summary string
	Blocks  []Block
}

func (Text) templateName() string    { return "text" }
func (Figure) templateName() string  { return "figure" }
func (Table) templateName() string   { return "table" }
func (Details) templateName() string { return "details" }

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
)

// pageTemplate is parsed on first use, so that other commands start no slower.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"css":  func() template.CSS { return template.CSS(pageCSS) },
		"kind": Block.templateName,
		"svg":  inlineSVG,
	}).Parse(pageHTML))
})

// inlineSVG can vouch for the markup because plot escapes all text.
func inlineSVG(f plot.Figure) (template.HTML, error) {
	var svg strings.Builder
	err := f.WriteSVG(&svg)
	return template.HTML(svg.String()), err
}

// WriteHTML writes the page.
func (p Page) WriteHTML(w io.Writer) error {
	if err := pageTemplate().Execute(w, p); err != nil {
		return fmt.Errorf("write the report: %w", err)
	}
	return nil
}
