// Package pictureclass is what the analyses that put a whole picture in a class
// share: reading an index without its duplicates, repeated and nested
// cross-validation, its report, and the model.
package pictureclass

import (
	"errors"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// ErrUnfit is wrapped by the error for a sound picture that does not show what
// is looked for. A training leaves such a picture out, and goes on.
var ErrUnfit = errors.New("the picture cannot be used")

// Features is what a classifier is told of a picture.
type Features struct {
	Columns []analysis.Column
	Values  []float64
}

// Add appends a feature.
func (f *Features) Add(name, label, unit string, value float64) {
	f.Columns, f.Values = append(f.Columns, analysis.Column{Name: name, Label: label, Unit: unit}), append(f.Values, value)
}

// Report adds the features to a result, as a table.
func (f *Features) Report(result *analysis.Result) {
	table := result.Table("features", "Features", analysis.Column{Name: "feature", Label: "Feature"}, analysis.Column{Name: "value", Label: "Value"}, analysis.Column{Name: "unit", Label: "Unit"})
	for i, column := range f.Columns {
		table.Row(analysis.Words(column.Label), analysis.Num(f.Values[i]), analysis.Words(column.Unit))
	}
}

func (f *Features) names() (names []string) {
	for _, column := range f.Columns {
		names = append(names, column.Name)
	}
	return names
}

// Specimen is a picture as a training keeps it.
type Specimen struct {
	Features
	// Shortcut describes what should not tell the class, such as the picture's
	// size. Only the baseline sees it.
	Shortcut []float64
	// Look has a mean of 0, and correlates with that of another picture of the same thing.
	Look []float64
}

// Read reads an image whose header passes a check. Its error starts with the path.
func Read(path string, check func(volume.Shape) error) (*volume.Image, error) {
	shape, err := imagefile.Measure(path)
	if err != nil {
		return nil, err
	}
	if err := check(shape); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return imagefile.Read(path)
}
