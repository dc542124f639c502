package table

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	errNotNumber       = errors.New("is not a number; correct it, or leave the cell empty")
	errAmbiguousNumber = errors.New("may have decimals or thousands; save the file with decimal points and no thousands separators")
)

var (
	// eitherWay matches a number whose one mark may group thousands.
	eitherWay = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	// The first group of each is the whole part, and the second the decimals.
	groupedNumbers = []*regexp.Regexp{
		regexp.MustCompile(`^([-+]?[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$`),
		regexp.MustCompile(`^([-+]?[1-9]\d{0,2}(?:\.\d{3})+)(?:,(\d+))?$`),
		regexp.MustCompile(`^([-+]?[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:[.,](\d+))?$`),
	}
	numberWithUnit = regexp.MustCompile(`^(.*?\d) ?([^\d\s.,].*)$`)

	groupMarks = strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "")
	minusSigns = strings.NewReplacer("−", "-", "–", "-")
)

// decimalMarks tells which marks a column was seen to use for decimals.
type decimalMarks struct{ point, comma, isStated bool }

// findDecimalMarks judges a column by its own numbers, or else by the table's.
func findDecimalMarks(sample []row, width int) []decimalMarks {
	marks := make([]decimalMarks, width)
	var all decimalMarks
	for _, r := range sample {
		for i, cell := range r.cells[:min(width, len(r.cells))] {
			at := strings.LastIndexAny(cell, ".,")
			if at < 0 || strings.Contains(cell, ":") || strings.Count(cell, cell[at:at+1]) > 1 || eitherWay.MatchString(plainDigits(cell)) || !isValue(cell) {
				continue
			}
			if cell[at] == ',' {
				marks[i].comma, all.comma = true, true
			} else {
				marks[i].point, all.point = true, true
			}
		}
	}
	for i := range marks {
		if marks[i] == (decimalMarks{}) {
			marks[i] = all
		}
		if !marks[i].point && passesThousand(sample, i) {
			marks[i].comma = true
		}
	}
	return marks
}

// passesThousand reports a column like 990, 1.000, 1.010, whose points may
// group thousands though no decimal comma shows it.
func passesThousand(sample []row, column int) bool {
	var hasHundreds, hasPoints bool
	for _, r := range sample {
		if column >= len(r.cells) {
			continue
		}
		cell := r.cells[column]
		whole, err := strconv.Atoi(cell)
		hasHundreds = hasHundreds || err == nil && max(whole, -whole) >= 100
		hasPoints = hasPoints || strings.Contains(cell, ".") && eitherWay.MatchString(cell)
	}
	return hasHundreds && hasPoints
}

// Number returns a cell of the current row as a number, and NaN if it is missing.
func (r *Reader) Number(c Column) (float64, error) {
	cell := r.Text(c)
	value, err := parseNumber(cell, r.marks[c.Index])
	if err == nil {
		return value, nil
	}
	if parts := numberWithUnit.FindStringSubmatch(cell); parts != nil {
		if unit, _ := signal.ParseUnit(parts[2]); unit == c.Unit {
			value, err = parseNumber(parts[1], r.marks[c.Index])
		}
	}
	if err != nil {
		return 0, r.CellError(c, err)
	}
	return value, nil
}

func parseNumber(cell string, marks decimalMarks) (float64, error) {
	if !marks.comma {
		if value, ok := parseDecimal(cell); ok {
			return value, nil
		}
	}
	if isMissing(cell) {
		return math.NaN(), nil
	}
	cell = plainDigits(cell)
	if eitherWay.MatchString(cell) {
		switch hasComma := strings.Contains(cell, ","); {
		case hasComma && marks.point && !marks.comma, !hasComma && marks.comma && marks.isStated:
			cell = groupMarks.Replace(cell)
		case hasComma && (marks.point || !marks.comma), !hasComma && marks.comma && !marks.point:
			return 0, errAmbiguousNumber
		}
	}
	if value, ok := parseDecimal(strings.Replace(cell, ",", ".", 1)); ok {
		return value, nil
	}
	for _, grouped := range groupedNumbers {
		if parts := grouped.FindStringSubmatch(cell); parts != nil {
			if value, ok := parseDecimal(groupMarks.Replace(parts[1]) + "." + parts[2]); ok {
				return value, nil
			}
		}
	}
	return 0, errNotNumber
}

// parseDecimal is strconv.ParseFloat without its infinities, hexadecimals and underscores.
func parseDecimal(s string) (float64, bool) {
	for i := range len(s) {
		if b := s[i]; (b > '9' || b == ',') && b != 'e' && b != 'E' {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(s, 64)
	return value, err == nil
}

// plainDigits undoes typography: wide digits, hard spaces and minus signs.
func plainDigits(cell string) string {
	if !strings.ContainsFunc(cell, func(r rune) bool { return r > '~' }) {
		return cell
	}
	if strings.ContainsAny(cell, "⁰¹²³⁴⁵⁶⁷⁸⁹") { // 10³ is not 103
		return cell
	}
	return minusSigns.Replace(norm.NFKC.String(cell))
}

func isMissing(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—":
		return true
	}
	return false
}

// isValue reports whether a cell is a number, with or without a unit, or a time.
func isValue(cell string) bool {
	if !strings.ContainsAny(plainDigits(cell), "0123456789") {
		return false
	}
	if _, err := parseNumber(cell, decimalMarks{}); !errors.Is(err, errNotNumber) || clockTime.MatchString(cell) {
		return true
	}
	parts := numberWithUnit.FindStringSubmatch(cell)
	if parts == nil {
		return false
	}
	_, isUnit := signal.ParseUnit(parts[2])
	_, err := parseNumber(parts[1], decimalMarks{})
	return isUnit && !errors.Is(err, errNotNumber)
}

// isCutNumber reports the start of a number that has no digit yet.
func isCutNumber(cell string) bool { return cell == "-" || cell == "−" }
