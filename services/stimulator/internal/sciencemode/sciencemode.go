// Package sciencemode drives Hasomed's RehaMove3 and P24 at the low level of
// ScienceMode 3 and 4, where one command gives one pulse. It does no I/O.
package sciencemode

import (
	"slices"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/serialport"
)

var line = serialport.Line{Baud: 3_000_000, HasTwoStopBits: true, HasHandshake: true}

// RehaMove3 has four channels.
var RehaMove3 = link.Driver{
	Name: "rehamove3", Limits: limits(4), Line: line, Warnings: []string{device.Untested},
	GreetWithin: time.Second, Unheard: "switch it on, and check the port and the model",
	NewProtocol: func([]int) link.Protocol { return newProtocol(getID, getBattery) },
}

// P24 has channels 1 to 4 on its yellow connector, and 5 to 8 on its green one.
var P24 = link.Driver{
	Name: "p24", Limits: limits(8), Line: line,
	Warnings:    []string{device.Untested, "the P24 is sold for research, and is not a medical device"},
	GreetWithin: time.Second, Unheard: "switch it on, and check the port and the model",
	NewProtocol: func(channels []int) link.Protocol {
		// A RehaMove3 speaks the same protocol, and may take channel 5 for channel 1.
		if slices.ContainsFunc(channels, func(c int) bool { return c > 4 }) {
			return newProtocol(getID, getVersionOfP24)
		}
		return newProtocol(getID)
	},
}

func limits(channels int) stim.Limits {
	return stim.Limits{
		Channels: channels, MaxCurrent: 130, CurrentStep: 0.5,
		MinWidth: 10 * time.Microsecond, MaxWidth: 4095 * time.Microsecond, WidthStep: time.Microsecond,
		MaxFrequencyHz: stim.MaxFrequencyHz,
	}
}
