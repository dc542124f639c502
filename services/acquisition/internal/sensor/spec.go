package sensor

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/lsl"
)

// The kinds of sensor.
const (
	LSL       = "lsl"
	OpenGo    = "opengo"
	Serial    = "serial"
	GRPC      = "grpc"
	Simulated = "simulated"
)

const (
	defaultOpenGo = "127.0.0.1:8888"
	defaultBaud   = 115200
)

// Spec says what a sensor is, and where.
type Spec struct {
	ID, Kind, Address string
	// IsInsole tells that its channels are mapped to frames.
	IsInsole bool
	Map      sensormap.Map
	Network  lsl.Network
}

// ParseSpec reads [ID=]KIND[:ADDRESS]. It leaves the ID empty if there is none.
func ParseSpec(text string) (s Spec, err error) {
	s.Kind, s.Address, _ = strings.Cut(strings.TrimSpace(text), ":")
	if id, kind, hasID := strings.Cut(s.Kind, "="); hasID {
		if _, err := bus.ParseSession(id); err != nil {
			return s, errors.New(`an id has 1 to 64 letters, digits, "-" and "_"`)
		}
		s.ID, s.Kind = id, kind
	}
	s.Kind = strings.ToLower(s.Kind)
	_, _, err = s.newDriver()
	return s, err
}

// Side is the foot that the id names, as "left" and "room-2-left" do.
func (s Spec) Side() gait.Side {
	side, _ := gait.ParseSide(strings.ToLower(s.ID[strings.LastIndexAny(s.ID, "-_")+1:]))
	return side
}

// Origin is that of the sensor's samples, unless its sender states another.
func (s Spec) Origin() gait.Origin {
	if s.Kind == Simulated {
		return gait.Simulated
	}
	return gait.Live
}

// String says where the sensor is, in words.
func (s Spec) String() string {
	_, where, _ := s.newDriver()
	return where
}

// newDriver opens nothing. Its driver is nil for a sensor whose samples are sent to it.
func (s Spec) newDriver() (_ driver, where string, err error) {
	switch s.Kind {
	case LSL:
		if s.Address == "" {
			return nil, "", errors.New("the stream is missing; write lsl:NAME, with a name from `ambula sensors`")
		}
		return &lslDriver{network: s.Network, wanted: s.Address}, fmt.Sprintf("LSL stream %q", s.Address), nil
	case OpenGo:
		addr, err := udpAddress(cmp.Or(s.Address, defaultOpenGo))
		return openGoDriver{addr}, "Moticon OpenGo on UDP " + addr.String(), err
	case Serial:
		port, baudText, hasBaud := strings.Cut(s.Address, "@")
		baud := defaultBaud
		if hasBaud {
			baud, _ = strconv.Atoi(baudText)
		}
		if port == "" || baud <= 0 {
			return nil, "", errors.New("write serial:PORT or serial:PORT@BAUD, as in serial:/dev/ttyACM0@115200; `ambula devices` lists the ports")
		}
		return &serialDriver{port: port, baud: baud}, fmt.Sprintf("serial port %s at %d baud", port, baud), nil
	case GRPC:
		if s.Address != "" {
			return nil, "", errors.New("grpc takes no address, because its sender calls the service; write ID=grpc")
		}
		return nil, "samples sent over gRPC", nil
	case Simulated:
		if s.IsCued() {
			return personDriver{s.Address == simulatedEEG}, "simulated " + strings.ToUpper(s.Address), nil
		}
		affected, err := gait.ParseSide(s.Address)
		if s.Address != "" && err != nil {
			return nil, "", errors.New("write simulated, simulated:left or simulated:right for insoles, or simulated:eeg or simulated:emg")
		}
		return simulatedDriver{affected}, "simulated insoles", nil
	default:
		return nil, "", errors.New("use lsl:NAME, opengo[:PORT], serial:PORT[@BAUD], grpc or simulated")
	}
}

// udpAddress reads PORT, which stays on this machine, or IP:PORT.
func udpAddress(text string) (netip.AddrPort, error) {
	text = strings.TrimPrefix(text, "localhost:")
	if !strings.Contains(text, ":") {
		text = net.JoinHostPort("127.0.0.1", text)
	}
	addr, err := netip.ParseAddrPort(text)
	if err != nil || addr.Port() == 0 {
		return addr, errors.New("write opengo:PORT, or opengo:IP:PORT with an address of this machine, as in opengo:" + defaultOpenGo)
	}
	return addr, nil
}
