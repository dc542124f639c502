// Package codectest holds what the tests of every codec do: read the golden
// frames, and fuzz a parser and both ends of a protocol.
package codectest

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/realdata"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/emulator"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/link"
)

// Bytes reads from hexadecimal with spaces.
type Bytes []byte

// UnmarshalText implements encoding.TextUnmarshaler.
func (b *Bytes) UnmarshalText(text []byte) (err error) {
	*b, err = hex.DecodeString(strings.ReplaceAll(string(text), " ", ""))
	return err
}

// Golden is a frame that the vendor's library, or another driver, built from Params.
type Golden[Params any] struct {
	Name   string
	Params Params
	Frame  Bytes `json:"hex"`
	// ByDocument is set where the vendor's document would build other bytes.
	ByDocument Bytes `json:"hex_by_document_rule"`
}

// EachGolden runs a subtest for each golden frame of a device.
func EachGolden[Params any](t *testing.T, device string, test func(*testing.T, Golden[Params])) {
	t.Helper()
	text, err := os.ReadFile(realdata.Path(t, "..", "devices", "stimulator-vectors.json"))
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Devices map[string]struct{ Vectors json.RawMessage }
	}
	var frames []Golden[Params]
	if err = json.Unmarshal(text, &file); err == nil {
		err = json.Unmarshal(file.Devices[device].Vectors, &frames)
	}
	if err != nil || len(frames) == 0 {
		t.Fatalf("no golden frames for %s: %v", device, err)
	}
	for _, frame := range frames {
		t.Run(device+"/"+frame.Name, func(t *testing.T) { test(t, frame) })
	}
}

// Scan returns the frames in data, which it feeds in pieces of a size.
func Scan[Frame any](parse func([]byte) (Frame, int, error), data []byte, size int) (frames []Frame) {
	scanner := link.Scanner[Frame]{Parse: parse}
	for ; len(data) > 0; data = data[min(size, len(data)):] {
		for frame, err := range scanner.Scan(data[:min(size, len(data))]) {
			if err == nil {
				frames = append(frames, frame)
			}
		}
	}
	return frames
}

// Fuzz holds that any bytes read the same in any pieces, that what was read can
// be built again, and that neither end of the protocol panics.
func Fuzz[Frame any](f *testing.F, parse func([]byte) (Frame, int, error), build func(Frame) []byte, d link.Driver, m emulator.Model) {
	pulses := []stim.Pulse{{Channel: 2, Current: 20, Width: 240 * time.Microsecond}}
	talk := func(p link.Protocol) (sent []byte) {
		for _, request := range [][]byte{p.Greet(), p.Start(), p.Fire(pulses, 25*time.Millisecond), p.Poll()} {
			sent = append(sent, request...)
		}
		return sent
	}
	boot := func() emulator.Firmware { return m.Boot(emulator.NewBench(emulator.Fault{}, func(emulator.Event) {})) }
	requests := talk(d.NewProtocol([]int{2}))
	f.Add(requests)
	f.Add(boot()(requests))

	f.Fuzz(func(t *testing.T, data []byte) {
		frames := Scan(parse, data, len(data))
		if byByte := Scan(parse, data, 1); !reflect.DeepEqual(frames, byByte) {
			t.Fatalf("read whole: %v; byte by byte: %v", frames, byByte)
		}
		for _, frame := range frames {
			if again, _, err := parse(build(frame)); err != nil || !reflect.DeepEqual(again, frame) {
				t.Fatalf("%v was built and read as %v (%v)", frame, again, err)
			}
		}
		p := d.NewProtocol([]int{2})
		talk(p)
		_, _ = p.Receive(data)
		boot()(data)
	})
}
