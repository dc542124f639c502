package wearable

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var (
	fscanData = regexp.MustCompile(`^ASCII_DATA @@`)
	// The software ends the name of each foot's movie with its letter.
	fscanSide = regexp.MustCompile(`^FILENAME .*\d([LR])\.(?i:fsx)`)
)

func readFScan(e *export) (*signal.Recording, error) {
	if _, err := e.skipTo(fscanData); err != nil {
		return nil, err
	}
	setting := func(key string) string { return e.stated(regexp.MustCompile(`^` + key + ` +(\S+)`)) }
	g, err := newGrid(sideLetters[e.stated(fscanSide)], setting("ROWS"), setting("COLS"))
	if err != nil {
		return nil, err
	}
	stepS, _ := table.ParseNumber(setting("SECONDS_PER_FRAME"))
	if !(stepS >= 1.0/signal.MaxRateHz && stepS < 1e6) {
		return nil, errors.New("the header lacks SECONDS_PER_FRAME; export the movie, and not a single frame")
	}
	for {
		cells, err := e.Next()
		if errors.Is(err, io.EOF) || err == nil && cells[0] == "@@" {
			break
		}
		if err != nil {
			return nil, err
		} else if !strings.HasPrefix(cells[0], "Frame") {
			return nil, fmt.Errorf("line %d should start a frame, after %d rows; export the movie again", e.Line(), g.rows)
		}
		if err := g.readFrame(e); err != nil {
			return nil, err
		}
	}
	first, firstErr := strconv.ParseUint(setting("START_FRAME"), 10, 31)
	if last, err := strconv.ParseUint(setting("END_FRAME"), 10, 31); err == nil && firstErr == nil && int(last)-int(first) >= g.frames() {
		return nil, fmt.Errorf("the header promises frames %d to %d, but there are %d; the export is cut short, so export it again", first, last, g.frames())
	}
	unit, _ := signal.ParseUnit(setting("UNITS"))
	zones, cells := g.channels(unit, signal.Timing{RateHz: 1 / stepS, StartS: max(0, float64(first)-1) * stepS})
	rec := &signal.Recording{Channels: cells}
	if prepend(rec, zones); zones != nil && setting("MIRROR_ROW") == "1" {
		rec.Warnf("the rows are marked as mirrored, and the first was still taken for the toes; check with inspect that the heel loads first")
	}
	return rec, nil
}
