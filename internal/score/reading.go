// Package score holds what the analyses of signals share. Each is a package under it.
package score

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/format/walk"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// Reading is what a user may say about a signal file. An analysis holds one, and adds its Params to its own.
type Reading struct {
	roles, columns []string
	rateHz         float64
	decimal, sheet string
}

// Params are --column, --rate, --decimal and --sheet. The roles are those that the
// analysis has for --column, beside time. Any other is refused, unless none is listed.
func (r *Reading) Params(roles ...string) []analysis.Param {
	r.roles = roles
	return []analysis.Param{
		analysis.List("column", &r.columns, "name a column, as ROLE=NAME[:UNIT], such as time=t:ms"),
		analysis.Number("rate", &r.rateHz, 0.001, signal.MaxRateHz, "Hz", "the sampling rate of a table that has no times"),
		analysis.Choice("decimal", &r.decimal, "the decimal mark, where the numbers do not show it", ".", ","),
		analysis.Text("sheet", &r.sheet, "a workbook's sheet, by name or number"),
	}
}

// Options returns the settings as signalfile takes them.
func (r *Reading) Options() (signalfile.Options, error) {
	o := signalfile.Options{Columns: map[string]string{}, RateHz: r.rateHz, Decimal: r.decimal, Sheet: r.sheet}
	for _, text := range r.columns {
		role, name, isPair := strings.Cut(text, "=")
		role = strings.ToLower(strings.TrimSpace(role))
		if _, isRepeated := o.Columns[role]; !isPair || role == "" || isRepeated {
			return o, fmt.Errorf("--column %s: write it as ROLE=NAME, once for each role", text)
		}
		if known := append([]string{"time"}, r.roles...); r.roles != nil && !slices.Contains(known, signal.KeyOf(role)) {
			return o, fmt.Errorf("--column has no role %q here; use one of %s", signal.Shorten(role), strings.Join(known, ", "))
		}
		o.Columns[role] = name
	}
	return o, nil
}

// Signal reads a signal file of any format, and hands its warnings to the result.
func (r *Reading) Signal(path string, result *analysis.Result) (*signal.Recording, error) {
	o, err := r.Options()
	if err != nil {
		return nil, err
	}
	recording, err := signalfile.Read(path, o)
	if err != nil {
		return nil, err
	}
	result.Warn(recording.Warnings...)
	return recording, nil
}

// Walk is Signal for a walk. side is the foot of a file that does not say which it is.
func (r *Reading) Walk(path string, side gait.Side, result *analysis.Result) ([]gait.Frame, error) {
	o, err := r.Options()
	if err != nil {
		return nil, err
	}
	w, err := walk.ReadFile(path, walk.Options{Side: side, Columns: o.Columns, RateHz: o.RateHz, Decimal: o.Decimal, Sheet: o.Sheet})
	result.Warn(w.Warnings...)
	return w.Frames, err
}
