package acquisition

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/lsl"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
)

const maxSensors = 256

// Config is the service's settings. The zero Config offers only simulated and recorded walks.
type Config struct {
	// Sensors are insoles, and Signals are only recorded. Each is [ID=]KIND[:ADDRESS].
	Sensors, Signals []string
	// Maps are files, as [ID=]FILE. One with no id is for every insole that has none of its own.
	Maps []string

	// LSLScope is "machine", which is the default, "link" or "site".
	LSLScope string
	// LSLPeers are IPv4 addresses to ask directly.
	LSLPeers []string
	// LSLPorts and LSLSession are liblsl's if empty.
	LSLPorts, LSLSession string
	// LSLMarkers offers each insole's gait events and pulses as LSL streams.
	LSLMarkers bool

	// Retention, if set, is how long recordings are kept from now on, with 0 for ever.
	Retention *time.Duration
}

// Validate reads the maps, and opens no sensor.
func (c Config) Validate() error {
	_, err := c.specs()
	return err
}

// IDs returns the id of each sensor and then of each signal.
func (c Config) IDs() ([]string, error) {
	specs, err := c.specs()
	var ids []string
	for _, s := range specs {
		ids = append(ids, s.ID)
	}
	return ids, err
}

// HasSenders reports whether a tool must reach the service to feed a sensor.
func (c Config) HasSenders() bool {
	specs, _ := c.specs()
	return slices.ContainsFunc(specs, func(s sensor.Spec) bool { return s.Kind == sensor.GRPC })
}

// Network returns where LSL streams are sought and offered.
func (c Config) Network() (n lsl.Network, err error) {
	n.Session = c.LSLSession
	if n.Scope, err = lsl.ParseScope(cmp.Or(c.LSLScope, "machine")); err != nil {
		return n, fmt.Errorf("--lsl-scope: %w", err)
	}
	if n.Ports, err = lsl.ParsePorts(cmp.Or(c.LSLPorts, lsl.DefaultPorts)); err != nil {
		return n, fmt.Errorf("--lsl-ports: %w", err)
	}
	for _, text := range c.LSLPeers {
		peer, err := netip.ParseAddr(text)
		if err != nil || !peer.Is4() {
			return n, fmt.Errorf("--lsl-peer %s: give the machine's IPv4 address, as four numbers with dots", text)
		}
		n.Peers = append(n.Peers, peer)
	}
	return n, nil
}

func (c Config) specs() ([]sensor.Spec, error) {
	network, err := c.Network()
	if err != nil {
		return nil, err
	}
	texts := slices.Concat(c.Sensors, c.Signals)
	if len(texts) > maxSensors {
		return nil, fmt.Errorf("there are %d sensors; give one service at most %d", len(texts), maxSensors)
	}
	var specs []sensor.Spec
	for i, text := range texts {
		s, err := sensor.ParseSpec(text)
		if err != nil {
			return nil, fmt.Errorf("%q is not a sensor: %w", text, err)
		}
		s.ID, s.IsInsole, s.Network = cmp.Or(s.ID, s.Kind), i < len(c.Sensors), network
		for _, other := range specs {
			// Ids name files, and some file systems ignore case.
			if strings.EqualFold(other.ID, s.ID) {
				return nil, fmt.Errorf("two sensors have the id %s; give each its own, as in left=%s", s.ID, strings.TrimPrefix(text, s.ID+"="))
			}
			if other.String() == s.String() && s.Kind != sensor.GRPC && s.Kind != sensor.Simulated {
				return nil, fmt.Errorf("sensors %s and %s are both the %v; keep one", other.ID, s.ID, s)
			}
		}
		specs = append(specs, s)
	}
	return specs, c.readMaps(specs)
}

func (c Config) readMaps(specs []sensor.Spec) error {
	const everyInsole = ""
	maps := map[string]sensormap.Map{}
	for _, text := range c.Maps {
		id, path, hasID := strings.Cut(text, "=")
		if !hasID || strings.ContainsAny(id, `/\.`) {
			id, path = everyInsole, text
		}
		if !slices.ContainsFunc(specs, func(s sensor.Spec) bool { return s.ID == id || id == everyInsole && s.IsInsole }) {
			return fmt.Errorf("--map %s is for no sensor; write it as ID=FILE, with the id of one", text)
		}
		if _, isTaken := maps[id]; isTaken {
			return fmt.Errorf("--map %s is the second map of a sensor; write each as ID=FILE, once", text)
		}
		var err error
		if maps[id], err = sensormap.ReadFile(path); err != nil {
			return err
		}
	}
	for i, s := range specs {
		if own, ok := maps[s.ID]; ok {
			specs[i].Map = own
		} else if s.IsInsole {
			specs[i].Map = maps[everyInsole]
		}
	}
	return nil
}
