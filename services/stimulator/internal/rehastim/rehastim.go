// Package rehastim drives Hasomed's RehaStim2 by ScienceMode 2, in the one-shot
// mode of its channel list, where one command gives one pulse a channel. It does no I/O.
package rehastim

import (
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/serialport"
)

const (
	// The device calls this often until a host answers.
	callEvery = 500 * time.Millisecond
	// After this long without a frame, it stops and calls again.
	watchdog = 1200 * time.Millisecond
)

// The protocol has codes for 1 mA and 1 µs, but the manual gives these steps,
// and we do not know which way the device would round.
var limits = stim.Limits{
	Channels: 8, MaxCurrent: 130, CurrentStep: 2,
	MinWidth: 20 * time.Microsecond, MaxWidth: 500 * time.Microsecond, WidthStep: 10 * time.Microsecond,
	MaxFrequencyHz: 50, MinSlot: 1500 * time.Microsecond,
}

// Driver is the RehaStim2's.
var Driver = link.Driver{
	Name: "rehastim2", Limits: limits, Line: serialport.Line{Baud: 460_800, HasEvenParity: true},
	Warnings:    []string{device.Untested, "the RehaStim2 gets currents in steps of 2 mA, rounded down, and does not say on which channel a fault is"},
	GreetWithin: watchdog + 3*callEvery, Unheard: "switch it on, start ScienceMode on it, and check the port",
	NewProtocol: func(channels []int) link.Protocol {
		return &protocol{scanner: link.Scanner[packet]{Parse: parse}, channels: channels}
	},
}
