package rehastim

import (
	"bytes"
	"math/bits"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/codectest"
)

type params struct {
	Packet, Command, Mask byte
	Data                  []byte
	PeriodMs              int      `json:"main_interval_ms"`
	GapMs                 int      `json:"inter_pulse_ms"`
	Entries               [][3]int `json:"mode_us_ma"`
}

func (p params) built() []byte {
	var channels []int
	var pulses []stim.Pulse
	for mask := p.Mask; mask != 0; mask &= mask - 1 {
		channels = append(channels, bits.TrailingZeros8(mask)+1)
	}
	for i, e := range p.Entries {
		channels = append(channels, i+1)
		pulses = append(pulses, stim.Pulse{Channel: i + 1, Width: time.Duration(e[1]) * time.Microsecond, Current: stim.Milliamps(e[2])})
	}
	switch p.Command {
	case initList:
		return listData(channels, time.Duration(p.GapMs)*time.Millisecond, time.Duration(p.PeriodMs)*time.Millisecond)
	case startList:
		data := startData(channels, pulses)
		data[0] += byte(p.Entries[0][0]) // ambula sends no doublets
		return data
	}
	return p.Data
}

func TestGoldenFrames(t *testing.T) {
	codectest.EachGolden(t, "rehastim2", func(t *testing.T, g codectest.Golden[params]) {
		want := packet{g.Params.Packet, g.Params.Command, g.Params.Data}
		frames := [][]byte{g.Frame}
		if g.ByDocument != nil {
			frames = [][]byte{g.ByDocument}
			// pyScienceMode escapes more data than it must, and garbles some heads.
			if len(want.data) > 0 {
				frames = append(frames, g.Frame)
			}
		}
		if got := (packet{want.number, want.command, g.Params.built()}).frame(); !bytes.Equal(got, frames[0]) {
			t.Errorf("built % X\n want % X", got, frames[0])
		}
		for _, frame := range frames {
			if got := codectest.Scan(parse, frame, 1); !reflect.DeepEqual(got, []packet{want}) {
				t.Errorf("read %v, want %v", got, want)
			}
		}
	})
}

func TestPacketNumbersAvoidTheDisputedFive(t *testing.T) {
	seen := map[byte]bool{}
	for n, i := byte(0), 0; i < 600; i++ {
		n = nextNumber(n)
		seen[n] = true
	}
	if len(seen) != 251 || seen[0xF0] || seen[0x0F] || seen[0x81] || seen[0x55] || seen[0x0A] {
		t.Errorf("it uses %d numbers, or a disputed one", len(seen))
	}
}

func TestAStimulationErrorNamesItsCause(t *testing.T) {
	for code, want := range map[int8]string{
		-1: "the stimulator reports that its emergency switch",
		-2: "channel 5: the stimulator reports an electrode",
		-3: "channel 5: the stimulator reports a fault of its stimulation module",
		-9: "channel 5: the stimulator reports an unknown fault (code -9)",
	} {
		p := Driver.NewProtocol([]int{1, 5})
		p.Start()
		p.Fire([]stim.Pulse{{Channel: 5, Current: 10, Width: limits.MinWidth}}, 0)
		if _, fault := p.Receive(packet{1, stimulationError, []byte{byte(code)}}.frame()); fault == nil || !strings.HasPrefix(fault.Error(), want) {
			t.Errorf("code %d gives %v", code, fault)
		}
	}
}

func FuzzCodec(f *testing.F) {
	f.Add(append(packet{0, initAck, []byte{0}}.frame(), packet{1, initList, listData([]int{1}, minGroupGap, oneShot)}.frame()...))
	codectest.Fuzz(f, parse, packet.frame, Driver, Emulated)
}
