package nirx

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/format/text"
	"github.com/ambula-rehab/ambula/internal/signal"
)

type header struct {
	path        string
	rateHz      float64
	start       time.Time
	wavelengths []string
	// columns counts every pair of a source and a detector, and pairs has those in use.
	columns int
	pairs   []pair
	events  []signal.Event
}

type pair struct {
	name       string
	column     int
	distanceMM float64
}

func parseHeader(content []byte) (header, error) {
	settings, err := text.ParseSettings(content)
	if err != nil {
		return header{}, fmt.Errorf("%w, so it is no NIRx header; name the .hdr file or its folder", err)
	}
	get := func(section, key string) string { return strings.Trim(settings.Get(section, key), `"`) }
	h := header{wavelengths: strings.Fields(get("ImagingParameters", "Wavelengths"))}
	h.rateHz, _ = table.ParseNumber(get("ImagingParameters", "SamplingRate"))
	// The date is in the computer's language, and only English is read.
	h.start, _ = time.Parse("Mon, Jan 2, 2006 15:04:05", get("GeneralInfo", "Date")+" "+get("GeneralInfo", "Time"))
	source := 0
	for line := range strings.Lines(get("DataStructure", "S-D-Mask")) {
		source++
		for detector, cell := range strings.Fields(line) {
			if cell != "0" {
				h.pairs = append(h.pairs, pair{name: fmt.Sprintf("S%d_D%d", source, detector+1), column: h.columns})
			}
			h.columns++
		}
	}
	switch {
	case !(h.rateHz > 1e-6 && h.rateHz <= signal.MaxRateHz), len(h.wavelengths) == 0, len(h.pairs) == 0:
		return h, errors.New("the header lacks SamplingRate, Wavelengths or S-D-Mask; copy the folder again")
	case len(h.pairs)*len(h.wavelengths) > signal.MaxChannels:
		return h, signal.ErrTooManyChannels
	}
	// A list of any other length cannot be matched to the pairs.
	if distances := strings.Fields(get("ChannelsDistance", "ChanDis")); len(distances) == len(h.pairs) {
		for i, text := range distances {
			h.pairs[i].distanceMM, _ = table.ParseNumber(text)
		}
	}
	for line := range strings.Lines(get("Markers", "Events")) {
		cells := append(strings.Fields(line), "", "", "") // time, code, frame
		frame, err := strconv.ParseUint(cells[2], 10, 32)
		if err != nil {
			return h, fmt.Errorf("the marker %q has no frame; correct it, or remove its line", signal.Shorten(line))
		}
		h.events = append(h.events, signal.Event{TimeS: float64(frame) / h.rateHz, Label: cells[1]})
	}
	return h, nil
}
