package motimove

import (
	"bytes"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/codectest"
)

type params struct {
	FrequencyHz  float64          `json:"frequency_hz"`
	IntensityPct byte             `json:"intensity_pct"`
	CurrentsMA   [8]byte          `json:"amplitude_ma"`
	WidthsUs     [8]time.Duration `json:"phase_width_us"`
	HighVoltage  int              `json:"high_voltage"`
	Simultaneous bool
}

func TestGoldenFrames(t *testing.T) {
	codectest.EachGolden(t, "motimove8", func(t *testing.T, g codectest.Golden[params]) {
		var got []byte
		if kind, isTrain := map[string]byte{"start_train": 2, "stop_train": 3}[g.Name]; isTrain {
			got = packet{kind: kind}.frame() // ambula uses no trains, but they check the framing
		} else {
			p := parameters{
				period: stim.Period(g.Params.FrequencyHz), intensityPct: g.Params.IntensityPct, currentsMA: g.Params.CurrentsMA,
				isSimultaneous: g.Params.Simultaneous, isOn: g.Params.HighVoltage == 1,
			}
			for i, us := range g.Params.WidthsUs {
				p.widths[i] = us * time.Microsecond
			}
			got = p.frame()
		}
		if !bytes.Equal(got, g.Frame) {
			t.Errorf("built % X\n want % X", got, g.Frame)
		}
		if read := codectest.Scan(parse, g.Frame, 1); len(read) != 1 || !bytes.Equal(read[0].frame(), g.Frame) {
			t.Errorf("read %v", read)
		}
	})
}

func TestABurstEndsWithAFrameOfNoCurrent(t *testing.T) {
	const period = 20 * time.Millisecond
	p := Driver.NewProtocol([]int{1})
	p.Fire([]stim.Pulse{{Channel: 1, Current: 25, Width: 300 * time.Microsecond}}, period)
	if after := p.PollAfter(); after <= period || after >= 2*period {
		t.Errorf("it comes after %v", after)
	}
	if rest, _, err := parse(p.Poll()); err != nil || !bytes.Equal(rest.data[intensityAt:dividerAt], make([]byte, 17)) {
		t.Errorf("it is % X (%v)", rest.data, err)
	}
}

func FuzzCodec(f *testing.F) { codectest.Fuzz(f, parse, packet.frame, Driver, Emulated) }
