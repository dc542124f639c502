package xdf_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
)

func packed[T int16 | uint16 | uint32 | int32 | int64 | float32 | float64](values ...T) string {
	b, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(b)
}

func counted(content string) string { return "\x04" + packed(uint32(len(content))) + content }

func chunk(tag uint16, stream uint32, body string) string {
	return counted(packed(tag) + packed(stream) + body)
}

func header(stream uint32, name, format string, channels int, rateHz float64, more string) string {
	return chunk(2, stream, fmt.Sprintf(`<?xml version="1.0"?><info><name>%s</name><channel_count>%d</channel_count>`+
		`<nominal_srate>%g</nominal_srate><channel_format>%s</channel_format>%s</info>`, name, channels, rateHz, format, more))
}

func samples(stream uint32, each ...string) string {
	return chunk(3, stream, "\x04"+packed(uint32(len(each)))+strings.Join(each, ""))
}

func at(seconds float64, values string) string { return "\x08" + packed(seconds) + values }

func next(values string) string { return "\x00" + values }

func offset(atS, addS float64) string { return chunk(4, 1, packed(atS, addS)) }

func files(chunks ...string) filetest.Files {
	return filetest.Files{"a.xdf": "XDF:" + strings.Join(chunks, "")}
}

const labels = "<desc><channels><channel><label>Cz</label><unit>microvolts</unit></channel></channels></desc>"

var session = []string{
	header(1, "EEG", "int16", 2, 10, labels), header(2, "Cues", "string", 1, 0, ""),
	samples(1, at(100, packed[int16](1, -2)), next(packed[int16](3, 4))), offset(100, -95),
	samples(2, at(5.05, counted("go"))), chunk(5, 0, "a boundary"), samples(1, next(packed[int16](5, 6))),
}

func TestStreamsShareOneClock(t *testing.T) {
	filetest.Want(t, files(session...).Read(t, "a.xdf"), "Cz [µV] 10@5: 1 3 5", "EEG 2 [] 10@5: -2 4 6", "5.05+0 go")
}

func TestNumberFormats(t *testing.T) {
	for format, value := range map[string]string{
		"int8": "\xF9", "int16": packed[int16](-7), "int32": packed[int32](-7), "int64": packed[int64](-7), "float32": packed[float32](-7), "double64": packed[float64](-7),
	} {
		filetest.Want(t, files(header(1, "s", format, 1, 2, ""), samples(1, at(1, value), next(value))).Read(t, "a.xdf"), "s 1 [] 2@1: -7 -7")
	}
}

func TestSharedLabelsGetTheirStreamsName(t *testing.T) {
	rec := files(header(1, "A", "int8", 1, 1, labels), header(2, "B", "int8", 1, 1, labels), samples(1, at(1, "\x01")), samples(2, at(1, "\x02"))).Read(t, "a.xdf")
	filetest.Want(t, rec, "A Cz [µV] 1@1: 1", "B Cz [µV] 1@1: 2")
}

func TestDriftAWildOffsetAndARestart(t *testing.T) {
	chunks := []string{header(1, "Cues", "string", 1, 0, "")}
	for n := range 10 {
		atS := 1000 + 5*float64(n)
		addS := -1000 + 1e-4*(atS-1000)
		if n == 4 {
			addS += 30
		}
		chunks = append(chunks, offset(atS, addS))
	}
	chunks = append(chunks, offset(10, 90), offset(15, 90), offset(20, 90), samples(1, at(1020, counted("a")), at(12, counted("b"))))
	events := files(chunks...).Read(t, "a.xdf").Events
	if math.Abs(events[0].TimeS-20.002) > 1e-6 || events[1].TimeS != 102 {
		t.Errorf("the events are %v", events)
	}
}

func TestRecorderThatWasCutOff(t *testing.T) {
	whole := files(session...)["a.xdf"]
	rec := filetest.Files{"a.xdf": whole[:len(whole)-2]}.Read(t, "a.xdf")
	filetest.Want(t, rec, "Cz [µV] 10@5: 1 3", "EEG 2 [] 10@5: -2 4", "5.05+0 go")
	filetest.WantWarning(t, rec, "cut off")
}

func TestRefusals(t *testing.T) {
	files("\x08"+packed[int64](1<<40)+"and little more").WantRefusal(t, "a.xdf", "promises more bytes")
	files(header(1, "s", "int8", 1_000_000_000, 1, "")).WantRefusal(t, "a.xdf", "1000000000 channels")
	files(session[0], chunk(3, 1, "\x08"+packed[int64](1<<60))).WantRefusal(t, "a.xdf", "chunk 2 is damaged")
	files(samples(9, next("\x01"))).WantRefusal(t, "a.xdf", "chunk 1 is damaged")
	files(session[0]).WantRefusal(t, "a.xdf", "no samples")
}

func FuzzRead(f *testing.F) {
	f.Add(files(session...)["a.xdf"])
	f.Fuzz(func(t *testing.T, content string) { filetest.Files{"a.xdf": content}.Survive(t, "a.xdf") })
}
