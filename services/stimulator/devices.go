package stimulator

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/gateway"
)

// Emulated names the stimulator that exists only in software.
const Emulated = "emulated"

var models = []device.Model{device.Emulated}

var deviceForm = regexp.MustCompile(`^(?:([A-Za-z0-9_-]{1,64})=)?([A-Za-z0-9]+)(?::(.+))?$`)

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
	id, name, port := parts[1], strings.ToLower(parts[2]), parts[3]
	i := slices.IndexFunc(models, func(m device.Model) bool { return m.Name == name })
	if i < 0 {
		var names []string
		for _, m := range models {
			names = append(names, m.Name)
		}
		return gateway.Device{}, fmt.Errorf("there is no model %q; use one of %s", name, strings.Join(names, ", "))
	}
	switch {
	case models[i].IsEmulated && port != "":
		return gateway.Device{}, errors.New("an emulated stimulator has no port; leave it out")
	case !models[i].IsEmulated && port == "":
		return gateway.Device{}, fmt.Errorf("name its serial port, as in %s:/dev/ttyUSB0", name)
	case id == "":
		id = name
	}
	return gateway.Device{ID: id, Model: models[i], Port: port}, nil
}
