package c3d_test

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
)

// processor stores numbers as one of the format's three machines does.
type processor byte

const intel, dec, mips processor = 84, 85, 86

func (p processor) words(values ...int) (b []byte) {
	for _, value := range values {
		if p == mips {
			b = binary.BigEndian.AppendUint16(b, uint16(value))
		} else {
			b = binary.LittleEndian.AppendUint16(b, uint16(value))
		}
	}
	return b
}

func (p processor) floats(values ...float32) (b []byte) {
	for _, value := range values {
		if p == dec {
			value *= 4
		}
		halves := []int{int(math.Float32bits(value) >> 16), int(math.Float32bits(value))}
		if p == intel {
			slices.Reverse(halves)
		}
		b = append(b, p.words(halves...)...)
	}
	return b
}

// trial has one point and one analog channel, with two samples in each frame at 100 Hz.
type trial struct {
	processor
	scale                     float32
	first, last               int
	parameterBlock, dataBlock int
	groups                    []string
	parameters, frames        []byte
}

func newTrial(p processor, scale float32) *trial {
	t := &trial{processor: p, scale: scale, first: 1, last: 2, parameterBlock: 2, dataBlock: 4}
	t.addTexts("SUBJECTS:NAMES", "Name")
	t.addTexts("POINT:LABELS", "Name:HEEL")
	t.addTexts("POINT:UNITS", "mm")
	t.addTexts("ANALOG:LABELS", "Fz")
	t.addTexts("ANALOG:UNITS", "N")
	t.add("ANALOG:USED", 2, p.words(1))
	t.add("ANALOG:OFFSET", 2, p.words(10), 1)
	t.add("ANALOG:SCALE", 4, p.floats(-3), 1)
	t.add("ANALOG:GEN_SCALE", 4, p.floats(0.5))
	// The point is hidden in the second frame.
	if t.frames = p.words(2, -4, 6, 0, 12, 14, 0, 0, 0, -1, 8, 6); scale < 0 {
		t.frames = p.floats(1, -2, 3, 0, 12, 14, 0, 0, 0, -1, 8, 6)
	}
	return t
}

func (t *trial) entry(id int, name string, body []byte) {
	t.parameters = slices.Concat(t.parameters, []byte{byte(len(name)), byte(id)}, []byte(name), t.words(len(body)+3), body, []byte{0})
}

func (t *trial) add(key string, kind int8, data []byte, dimensions ...byte) {
	group, name, _ := strings.Cut(key, ":")
	if !slices.Contains(t.groups, group) {
		t.groups = append(t.groups, group)
		t.entry(-len(t.groups), group, nil)
	}
	t.entry(slices.Index(t.groups, group)+1, name, slices.Concat([]byte{byte(kind), byte(len(dimensions))}, dimensions, data))
}

func (t *trial) addTexts(key string, texts ...string) {
	t.add(key, -1, []byte(strings.Join(texts, "")), byte(len(texts[0])), byte(len(texts)))
}

func (t *trial) files() filetest.Files {
	file := make([]byte, (t.dataBlock-1)*512)
	copy(file, slices.Concat([]byte{byte(t.parameterBlock), 0x50}, t.words(1, 2, t.first, t.last, 0), t.floats(t.scale), t.words(t.dataBlock, 2), t.floats(100)))
	copy(file[(t.parameterBlock-1)*512:], append([]byte{1, 0x50, 2, byte(t.processor)}, t.parameters...))
	file = append(file, t.frames...)
	return filetest.Files{"a.c3d": string(file) + strings.Repeat("\x00", -len(file)&511)}
}

var twoFrames = []string{"Fz [N] 200@0: -3 -6 3 6", "HEEL X [mm] 100@0: 1 NaN", "HEEL Y [mm] 100@0: -2 NaN", "HEEL Z [mm] 100@0: 3 NaN"}

func TestSixEncodingsReadAlike(t *testing.T) {
	for _, p := range []processor{intel, dec, mips} {
		for _, scale := range []float32{0.5, -0.5} {
			filetest.Want(t, newTrial(p, scale).files().Read(t, "a.c3d"), twoFrames...)
		}
	}
}

func TestDisplacedBlocks(t *testing.T) {
	trial := newTrial(intel, 0.5)
	trial.parameterBlock, trial.dataBlock = 7, 20
	filetest.Want(t, trial.files().Read(t, "a.c3d"), twoFrames...)
}

func TestUnsignedAnalogsOfACroppedTrial(t *testing.T) {
	trial := newTrial(intel, 0.5)
	trial.addTexts("ANALOG:FORMAT", "UNSIGNED")
	trial.add("ANALOG:OFFSET", 2, intel.words(32768), 1)
	trial.first, trial.last, trial.frames = 51, 51, intel.words(0, 0, 0, 0, 32770, 32766)
	rec := trial.files().Read(t, "a.c3d")
	rec.Channels = rec.Channels[:1]
	filetest.Want(t, rec, "Fz [N] 200@0.5: -3 3")
}

// Readers have stopped at the header's 65,535 frames, and dropped the minutes of an event's time.
func TestLongTrialWithEventsAcrossAMinute(t *testing.T) {
	const frames = 70_000
	for name, count := range map[string]func(*trial){
		"no count":       func(*trial) {},
		"wrapped count":  func(t *trial) { t.last = frames % 65536 },
		"LONG_FRAMES":    func(t *trial) { t.add("POINT:LONG_FRAMES", 4, intel.floats(frames)) },
		"a float FRAMES": func(t *trial) { t.add("POINT:FRAMES", 4, intel.floats(frames)) },
		"ACTUAL_END_FIELD": func(t *trial) {
			t.add("TRIAL:ACTUAL_START_FIELD", 2, intel.words(1, 0), 2)
			t.add("TRIAL:ACTUAL_END_FIELD", 2, intel.words(frames%65536, 1), 2)
		},
	} {
		trial := newTrial(intel, 0.5)
		trial.last, trial.frames = 65535, slices.Repeat(trial.frames, frames/2)
		trial.add("EVENT:TIMES", 4, intel.floats(0, 59.51, 1, 0.63), 2, 2)
		trial.addTexts("EVENT:CONTEXTS", "Left", "Left")
		trial.addTexts("EVENT:LABELS", "Foot Strike", "Foot Strike")
		count(trial)
		rec := trial.files().Read(t, "a.c3d")
		if analog, point := rec.Channels[0].Len(), rec.Channels[1].Len(); analog != 2*frames || point != frames {
			t.Errorf("%s: %d frames and %d analog samples", name, point, analog)
		}
		if strideS := rec.Events[1].TimeS - rec.Events[0].TimeS; math.Abs(strideS-1.12) > 1e-9 || rec.Events[1].Label != "Left Foot Strike" {
			t.Errorf("%s: the events are %v", name, rec.Events)
		}
	}
}

func TestUncalibratedPlateIsNamed(t *testing.T) {
	trial := newTrial(intel, 0.5)
	trial.add("FORCE_PLATFORM:USED", 2, intel.words(2))
	trial.add("FORCE_PLATFORM:TYPE", 2, intel.words(2, 4), 2)
	filetest.WantWarning(t, trial.files().Read(t, "a.c3d"), "force plate 2 is of type 4")
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*trial){
		"promises 60000 frames":      func(t *trial) { t.last = 60_000 },
		"promises 2000000000 frames": func(t *trial) { t.add("POINT:LONG_FRAMES", 4, intel.floats(2e9)) },
		"do not fit its 3 channels":  func(t *trial) { t.add("ANALOG:USED", 2, intel.words(3)) },
		"a rate of -1 Hz":            func(t *trial) { t.add("POINT:RATE", 4, intel.floats(-1)) },
	} {
		trial := newTrial(intel, 0.5)
		change(trial)
		trial.files().WantRefusal(t, "a.c3d", want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(newTrial(intel, 0.5).files()["a.c3d"])
	f.Add(newTrial(dec, -1).files()["a.c3d"])
	f.Fuzz(func(t *testing.T, content string) { filetest.Files{"a.c3d": content}.Survive(t, "a.c3d") })
}
