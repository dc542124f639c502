// Package opengo reads the UDP output of Moticon's OpenGo software: a datagram
// of numbers for each sample of both insoles.
//
// The vendor publishes no layout. This is the one on which two public readers,
// PhysioSense and OpenSimRT, agree. The functions are pure.
package opengo

import (
	"fmt"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
)

const (
	// Fields counts the numbers in a datagram: the time, and 25 for each foot.
	Fields = 51
	// MaxBytes bounds a datagram.
	MaxBytes = 4096
)

// Labels names the fields as OpenGo's text export does, which has them in
// another order. No source gives the unit of the time.
func Labels() []string {
	labels := []string{"time"}
	for _, side := range []string{"left", "right"} {
		add := func(format string, names ...string) {
			for _, name := range names {
				labels = append(labels, side+" "+fmt.Sprintf(format, name))
			}
		}
		add("acceleration %s[g]", "X", "Y", "Z")
		add("angular %s[dps]", "X", "Y", "Z")
		add("center of pressure %s", "X", "Y")
		add("pressure %s[N/cm²]", strings.Fields("1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16")...)
		add("total %s[N]", "force")
	}
	return labels
}

// Parse returns a datagram's fields. One that is empty or "nan" is NaN.
func Parse(datagram []byte) (values [Fields]float64, err error) {
	if len(datagram) > MaxBytes {
		return values, fmt.Errorf("a datagram is longer than %d bytes, so it is not OpenGo's", MaxBytes)
	}
	text := strings.TrimRight(string(datagram), "\x00\r\n")
	fields := strings.Fields(text)
	if len(fields) != Fields {
		// The export leaves a lost insole's cells empty, and the stream may too.
		if spaced := strings.Split(text, " "); len(spaced) == Fields && (len(fields) == 1+Fields/2 || len(fields) == 1) {
			fields = spaced
		} else {
			return values, fmt.Errorf("a datagram has %d fields, not %d; switch on every channel of both insoles in OpenGo's UDP output", len(fields), Fields)
		}
	}
	for i, field := range fields {
		var ok bool
		if values[i], ok = table.ParseNumber(field); !ok {
			return values, fmt.Errorf("field %d of a datagram is %.20q, not a number; check that only OpenGo sends to this port", i+1, field)
		}
	}
	return values, nil
}
