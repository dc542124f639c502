package sciencemode

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/codectest"
)

type points [][2]float64

func (p points) first() (time.Duration, stim.Milliamps) {
	return time.Duration(p[0][0]) * time.Microsecond, stim.Milliamps(p[0][1])
}

type params struct {
	Packet, Command, Channel, Connector int
	Flag, Result, Selection             *byte
	HighVoltage                         *byte  `json:"high_voltage"`
	Points                              points `json:"points_us_ma"`
	Running                             json.RawMessage
	ElectrodeError                      []int `json:"electrode_error"`
	ChannelState                        []int `json:"channel_state"`
	Channels                            []struct {
		Index, Ramp byte
		PeriodMs    float64 `json:"period_ms"`
		Points      points  `json:"points_us_ma"`
	}
}

// data wraps the mid level around the codec's shapes, as ambula has no use for it.
func (p params) data() []byte {
	data := []byte{}
	for _, b := range []*byte{p.Flag, p.HighVoltage, p.Result, p.Selection} {
		if b != nil {
			data = append(data, *b)
		}
	}
	switch {
	case p.Command == lowLevelPulse:
		width, current := p.Points.first()
		return pulseData(stim.Pulse{Channel: 4*p.Connector + p.Channel + 1, Current: current, Width: width})
	case p.Channels != nil:
		data = []byte{0}
		for _, c := range p.Channels {
			width, current := c.Points.first()
			data[0] |= 1 << c.Index
			data = appendShape(binary.BigEndian.AppendUint16(append(data, 2<<4|c.Ramp), uint16(4*c.PeriodMs)), width, current)
		}
	case p.ElectrodeError != nil:
		data = append(data, 0x10|1<<p.ElectrodeError[0])
	case p.ChannelState != nil:
		var running []int
		_ = json.Unmarshal(p.Running, &running)
		data = append(data, 1<<running[0])
		for pair := range slices.Chunk(p.ChannelState, 2) {
			data = append(data, byte(pair[1]<<4|pair[0]))
		}
	}
	return data
}

func TestGoldenFrames(t *testing.T) {
	for _, device := range []string{"rehamove3", "p24"} {
		codectest.EachGolden(t, device, func(t *testing.T, g codectest.Golden[params]) {
			want := packet{g.Params.Packet, g.Params.Command, g.Params.data()}
			if got := want.frame(); !bytes.Equal(got, g.Frame) {
				t.Errorf("built % X\n want % X", got, g.Frame)
			}
			if got := codectest.Scan(parse, g.Frame, 1); !reflect.DeepEqual(got, []packet{want}) {
				t.Errorf("read %v, want %v", got, want)
			}
			for bit := range 8 * len(g.Frame) {
				damaged := slices.Clone(g.Frame)
				damaged[bit/8] ^= 1 << (bit % 8)
				if got, _, err := parse(damaged); err == nil {
					t.Errorf("with bit %d flipped, it still reads as %v", bit, got)
				}
			}
		})
	}
}

func TestEveryPulseIsChargeBalanced(t *testing.T) {
	for current := stim.Milliamps(0.5); current <= 130; current += 0.5 {
		for _, us := range []int{10, 15, 240, 350, 4095} {
			var phases []int
			for point := range slices.Chunk(pulseData(stim.Pulse{Channel: 1, Current: current, Width: time.Duration(us) * time.Microsecond})[1:], 4) {
				word := int(binary.BigEndian.Uint32(point))
				phases = append(phases, word>>20*(word>>10&1023-300))
			}
			if charge := us * int(2*current); !slices.Equal(phases, []int{charge, 0, -charge}) {
				t.Fatalf("%g mA for %d µs has the charges %v", current, us, phases)
			}
		}
	}
}

func TestOnlyTheAnswerToARequestSettlesIt(t *testing.T) {
	p := newProtocol()
	p.Start()
	for _, stray := range []packet{{1, lowLevelInit + 1, []byte{0}}, {0, lowLevelStop + 1, []byte{0}}} {
		if _, fault := p.Receive(stray.frame()); fault != nil || !p.IsOwed() {
			t.Errorf("%v gives the fault %v, and owed is %t", stray, fault, p.IsOwed())
		}
	}
	if _, fault := p.Receive(packet{9, generalError, []byte{8}}.frame()); fault == nil || !strings.Contains(fault.Error(), "high voltage") {
		t.Errorf("an error that answers nothing gives %v", fault)
	}
}

func FuzzCodec(f *testing.F) { codectest.Fuzz(f, parse, packet.frame, P24, EmulatedP24) }
