package emgmap

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

const minElectrodes, maxElectrodes = 4, 512

// point is a place on the skin: x runs across the rows, and y down from the first.
type point struct{ x, y float64 }

// pad is an electrode's channel, by name or by its number from 1 among the EMG channels.
type pad struct {
	channel string
	point
}

type grid struct {
	// source is the file or flag that it came from.
	source string
	pads   []pad
	// isMeasured tells lengths from numbers of rows and columns.
	isMeasured bool
}

// parseShape lays channels out row by row, with each row centred.
func parseShape(shape string) (grid, error) {
	g := grid{source: "--shape"}
	wrong := fmt.Errorf("--shape %.40s: write it as 16x4 or as 5,5,4,4,3,3, with %d to %d electrodes", shape, minElectrodes, maxElectrodes)
	text := strings.NewReplacer("×", "x", "X", "x", " ", "").Replace(shape)
	rows, columns, isRectangle := strings.Cut(text, "x")
	texts := strings.Split(text, ",")
	if isRectangle {
		count, err := strconv.Atoi(rows)
		if err != nil || count < 1 || count > maxElectrodes {
			return g, wrong
		}
		texts = slices.Repeat([]string{columns}, count)
	}
	var lengths []int
	for _, text := range texts {
		length, err := strconv.Atoi(text)
		if err != nil || length < 1 || length > maxElectrodes || len(lengths) == maxElectrodes {
			return g, wrong
		}
		lengths = append(lengths, length)
	}
	widest := slices.Max(lengths)
	for row, length := range lengths {
		for column := range length {
			g.pads = append(g.pads, pad{strconv.Itoa(len(g.pads) + 1), point{float64(column+1) + float64(widest-length)/2, float64(row + 1)}})
		}
	}
	if g.check() != nil {
		return g, wrong
	}
	return g, nil
}

func readGrid(path string) (grid, error) {
	f, err := input.Open(path)
	if err != nil {
		return grid{}, input.Named(path, err)
	}
	defer f.Close()
	g, err := decodeGrid(f)
	if g.source = path; err != nil {
		return g, input.Named(path, err)
	}
	return g, nil
}

func decodeGrid(f *input.File) (grid, error) {
	source, err := table.NewRows(f, table.Options{})
	if err != nil {
		return grid{}, err
	}
	var rows [][]string
	for {
		cells, err := source.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return grid{}, err
		}
		if len(rows) > 2*maxElectrodes || len(cells) > maxElectrodes {
			return grid{}, fmt.Errorf("line %d is past the limit of %d electrodes", source.Line(), maxElectrodes)
		}
		if len(cells) > 0 && !comment.MatchString(cells[0]) {
			rows = append(rows, slices.Clone(cells))
			for i, cell := range cells {
				rows[len(rows)-1][i] = strings.Clone(cell)
			}
		}
	}
	for i, row := range rows {
		channel, x, y := columnOf(row, "channel", "electrode", "name", "label"), columnOf(row, "x", "column", "col"), columnOf(row, "y", "row")
		if min(channel, x, y) >= 0 {
			return listedGrid(rows[i+1:], channel, x, y, columnOf(row, "x") >= 0)
		}
	}
	return drawnGrid(rows)
}

func columnOf(header []string, keys ...string) int {
	return slices.IndexFunc(header, func(name string) bool {
		key, _ := signal.SplitName(name)
		return slices.Contains(keys, key)
	})
}

func listedGrid(rows [][]string, channel, x, y int, isMeasured bool) (grid, error) {
	g := grid{isMeasured: isMeasured}
	for i, row := range rows {
		row = append(row, make([]string, max(channel, x, y))...)
		across, isX := table.ParseNumber(row[x])
		down, isY := table.ParseNumber(row[y])
		if row[channel] == "" || !isX || !isY || !(math.Abs(across)+math.Abs(down) < 1e9) {
			return g, fmt.Errorf("electrode %d needs a channel, and a number for each of x and y", i+1)
		}
		g.pads = append(g.pads, pad{row[channel], point{across, down}})
	}
	return g, g.check()
}

var (
	columnHeading = regexp.MustCompile(`(?i)^col(umn)?[ _]?\d+$`)
	// comment is no spreadsheet's error, such as #REF!, whose row must not vanish.
	comment = regexp.MustCompile(`^#($|[^A-Z]|[A-Z][a-z])`)
)

// drawnGrid takes a cell for each electrode. An empty cell or a 0 is a place without one.
func drawnGrid(rows [][]string) (grid, error) {
	for len(rows) > 2 && len(rows[0]) == 1 && len(rows[len(rows)/2]) > 1 && strings.Contains(rows[0][0], " ") {
		rows = rows[1:] // a title
	}
	if len(rows) > 0 && !slices.ContainsFunc(rows[0], func(cell string) bool { return !columnHeading.MatchString(cell) }) {
		rows = rows[1:]
	}
	var g grid
	for y, row := range rows {
		for x, cell := range row {
			if number, isNumber := table.ParseNumber(cell); cell != "-" && (!isNumber || number > 0) {
				if isNumber {
					cell = strconv.FormatFloat(number, 'f', -1, 64)
				}
				g.pads = append(g.pads, pad{cell, point{float64(x + 1), float64(y + 1)}})
			}
		}
	}
	return g, g.check()
}

func (g grid) check() error {
	if len(g.pads) < minElectrodes || len(g.pads) > maxElectrodes {
		return fmt.Errorf("it places %d electrodes, and a grid has %d to %d; write each channel's number or name in the cell where it lies", len(g.pads), minElectrodes, maxElectrodes)
	}
	for i, p := range g.pads {
		if at := slices.IndexFunc(g.pads[:i], func(q pad) bool { return q.point == p.point }); at >= 0 {
			return fmt.Errorf("channels %.40q and %.40q lie in the same place; move one", g.pads[at].channel, p.channel)
		}
	}
	return nil
}
