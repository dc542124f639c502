// Package sensormap turns a device's channels into gait frames, by a small YAML
// file or by the channels' usual names. docs/sensors.md describes the file.
//
// A Map and a Binding never change, and so are safe for concurrent use.
package sensormap

import (
	_ "embed"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

type sensor uint8

const (
	heel sensor = iota
	metatarsal
	toe
	gyro
	sensorCount
)

var (
	sensorNames = [sensorCount]string{"heel", "metatarsal", "toe", "gyro"}
	footNames   = [gait.SideCount]string{gait.Unstated: "foot", gait.Left: "left", gait.Right: "right"}
)

// Map says which of a device's channels holds what. What it leaves out is found
// by its usual name: the time, and the feet if it has none. The zero Map leaves out all.
type Map struct {
	file string
	time *input
	feet [gait.SideCount]*[sensorCount]*input
}

// input is a sum of channels, less offset for each, times gain, in unit.
type input struct {
	line         int
	channels     []reference
	unit         signal.Unit
	gain, offset float64
	// isScaled tells that the channel's own unit no longer holds.
	isScaled bool
}

// reference names a channel by its number from 1, or else by its label.
type reference struct {
	line   int
	number int
	label  string
}

func (m Map) errorf(line int, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", m.file, line, fmt.Errorf(format, args...))
}

//go:embed moticon.yaml
var moticonYAML []byte

// OrMoticon returns the map, with the feet of Moticon's insoles if it has none of its own.
func (m Map) OrMoticon() Map {
	if !m.hasFeet() {
		moticon, _ := Parse("the Moticon map", moticonYAML) // a test binds it
		m.feet = moticon.feet
	}
	return m
}

// HasTime reports whether the map names a channel of times.
func (m Map) HasTime() bool { return m.time != nil && m.time.channels != nil }

func (m Map) hasFeet() bool { return m.feet != [gait.SideCount]*[sensorCount]*input{} }
