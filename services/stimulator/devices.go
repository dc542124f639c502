package stimulator

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/gateway"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/motimove"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/rehastim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/sciencemode"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/vibromotors"
)

// The models that exist only in software, and the array of vibromotors on a port.
const (
	Emulated            = "emulated"
	EmulatedVibromotors = "emulated-" + Vibromotors
	Vibromotors         = "vibromotors"
)

// model is a kind of stimulator and, if it has a port, its emulator.
type model struct {
	device.Model
	emulator emulator.Model
}

var models = []model{
	{Model: device.Emulated},
	{motimove.Driver.Model(), motimove.Emulated},
	{rehastim.Driver.Model(), rehastim.Emulated},
	{sciencemode.RehaMove3.Model(), sciencemode.EmulatedRehaMove3},
	{sciencemode.P24.Model(), sciencemode.EmulatedP24},
	{Model: device.EmulatedVibromotors},
	{vibromotors.Driver.Model(), vibromotors.Emulated},
}

func findModel(name string) (model, error) {
	var names []string
	for _, m := range models {
		if strings.EqualFold(m.Name, name) {
			return m, nil
		}
		names = append(names, m.Name)
	}
	return model{}, fmt.Errorf("there is no model %q; use one of %s", name, strings.Join(names, ", "))
}

var deviceForm = regexp.MustCompile(`^(?:([A-Za-z0-9_-]{1,64})=)?([A-Za-z0-9-]+)(?::(.+))?$`)

// Validate reports the first setting that is wrong.
func (c Config) Validate() error {
	_, err := c.parse()
	return err
}

func (c Config) parse() ([]gateway.Device, error) {
	if len(c.Devices) == 0 {
		return nil, errors.New("the gateway has no stimulator; name one with --device")
	}
	var devices []gateway.Device
	for _, text := range c.Devices {
		d, err := parseDevice(text)
		if err != nil {
			return nil, fmt.Errorf("--device %s: %w", text, err)
		}
		if slices.ContainsFunc(devices, func(other gateway.Device) bool { return other.ID == d.ID || d.Port != "" && other.Port == d.Port }) {
			return nil, fmt.Errorf("--device %s: its id or port is taken; give each its own, as in ID=MODEL:PORT", text)
		}
		devices = append(devices, d)
	}
	return devices, nil
}

func parseDevice(text string) (gateway.Device, error) {
	parts := deviceForm.FindStringSubmatch(text)
	if parts == nil {
		return gateway.Device{}, errors.New("write it as MODEL:PORT or ID=MODEL:PORT")
	}
	id, port := parts[1], parts[3]
	m, err := findModel(parts[2])
	switch {
	case err != nil:
		return gateway.Device{}, err
	case m.IsEmulated && port != "":
		return gateway.Device{}, errors.New("an emulated stimulator has no port; leave it out")
	case !m.IsEmulated && port == "":
		return gateway.Device{}, fmt.Errorf("name its serial port, as in %s:/dev/ttyUSB0", m.Name)
	case id == "":
		id = m.Name
	}
	return gateway.Device{ID: id, Model: m.Model, Port: port}, nil
}
