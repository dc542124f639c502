package wfdb_test

import (
	"encoding/binary"
	"strings"
	"testing"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
)

func words(values ...int) string {
	var b []byte
	for _, value := range values {
		b = binary.LittleEndian.AppendUint16(b, uint16(value))
	}
	return string(b)
}

func TestEncodings(t *testing.T) {
	for format, data := range map[string]string{
		"8": "\x01\xFD\x05", "16": words(1, -2, 3), "16+3": "xyz" + words(1, -2, 3), "61": "\x00\x01\xFF\xFE\x00\x03",
		"24": "\x01\x00\x00\xFE\xFF\xFF\x03\x00\x00", "32": words(1, 0, -2, -1, 3, 0), "80": "\x81\x7E\x83", "160": words(32769, 32766, 32771),
		"212": "\x01\xF0\xFE\x03\x00", "310": words(1<<1|3<<11, 0x3FE<<1), "311": words(1|0x3FE<<10, 0x3FE>>6|3<<4),
	} {
		t.Run(format, func(t *testing.T) {
			rec := filetest.Files{"r.hea": "r 1 360 3\nr.dat " + format + " 2\n", "r.dat": data}.Read(t, "r.hea")
			filetest.Want(t, rec, "signal 0 [mV] 360@0: 0.5 -1 1.5")
		})
	}
}

const twoSignals = "# a remark\nr 2 100/1(0) 2 9:30:00 1/3/2026\nr.dat 16x2 10(5)/uV 16 0 0 0 0 EMG left\nr.dat 16:1 1/mmHg 16 2 0 0 0 ABP\n# age: 70\n"

var (
	twoFrames = words(15, 25, 9, -32768, 45, 7)
	// A rhythm at tick 1 with its text, a skip of 100,000 ticks, and a beat.
	annotations = words(28<<10|1, 63<<10|5) + "(AFIB\x00" + words(59<<10, 1, 100_000-65536, 1<<10|4, 0)
)

func TestRecordOpensByAnyOfItsFiles(t *testing.T) {
	files := filetest.Files{"r.hea": twoSignals, "r.dat": twoFrames, "r.atr": annotations}
	for name := range files {
		filetest.Want(t, files.Read(t, name), "EMG left [µV] 200@0: 1 2 NaN 4", "ABP [mmHg] 100@0: 5 NaN", "0.01+0 + (AFIB", "1000.05+0 N")
	}
}

func TestSegmentsWithALayoutAndAGap(t *testing.T) {
	files := filetest.Files{
		"r.hea": "r/4 2 10 4\nl 0\na 2\n~ 1\nb 1\n", "l.hea": "l 2 10 0\n~ 0 1 16 0 0 0 0 I\n~ 0 1 16 0 0 0 0 II\n",
		"a.hea": "a 1 10 2\na.dat 16 2 16 0 0 0 0 II\n", "a.dat": words(2, 4),
		"b.hea": "b 2 10 1\nb.dat 16 4(8) 16 0 0 0 0 II\nb.dat 16 1 16 0 0 0 0 I\n", "b.dat": words(20, 9),
	}
	filetest.Want(t, files.Read(t, "r.hea"), "I [mV] 10@0: NaN NaN NaN 9", "II [mV] 10@0: 1 2 NaN 3")
}

func compressed(tb testing.TB) string {
	tb.Helper()
	var file strings.Builder
	encoder, err := flac.NewEncoder(&file, &meta.StreamInfo{BlockSizeMin: 16, BlockSizeMax: 16, SampleRate: 96000, NChannels: 2, BitsPerSample: 16, NSamples: 32})
	for n := int32(0); err == nil && n < 32; n += 16 {
		block := &frame.Frame{Header: frame.Header{HasFixedBlockSize: true, BlockSize: 16, SampleRate: 96000, Channels: frame.ChannelsLR, BitsPerSample: 16}}
		for _, sign := range []int32{1, -1} {
			channel := &frame.Subframe{SubHeader: frame.SubHeader{Pred: frame.PredVerbatim}, NSamples: 16}
			for i := range int32(16) {
				channel.Samples = append(channel.Samples, sign*(n+i))
			}
			block.Subframes = append(block.Subframes, channel)
		}
		err = encoder.WriteFrame(block)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return file.String()
}

const compressedHeader = "r 2 10 2\nr.dat 516x2+13 1\nr.dat 516x2+13 1\n"

func TestFLAC(t *testing.T) {
	rec := filetest.Files{"r.hea": compressedHeader, "r.dat": compressed(t)}.Read(t, "r.hea")
	filetest.Want(t, rec, "signal 0 [mV] 20@0: 13 14 15 16", "signal 1 [mV] 20@0: -13 -14 -15 -16")
}

func TestChecksum(t *testing.T) {
	filetest.WantWarning(t, filetest.Files{"r.hea": "r 1 10 2\nr.dat 16 1 16 0 1 4 0 I\n", "r.dat": words(1, 2)}.Read(t, "r.hea"), "checksum")
}

func TestRefusals(t *testing.T) {
	for header, want := range map[string]string{
		"r 1 10 900000000\nr.dat 16\n":          "promises 900000000 frames",
		"r 1 10 99999999999\nr.dat 16\n":        "more than 1000000000 samples",
		"r 3 10\nr.dat 16\n":                    "promises 3 signals",
		"r 99999 10\n":                          "more than 16384 channels",
		"r/99999 1 10\n":                        "20000 segments",
		"r/2 1 10\n~ 900000000\na 1\n":          "nearly all gaps",
		"r/1 1 10\nr 1\n":                       "segments of its own",
		"r 1 0\nr.dat 16\n":                     "has a rate",
		"r 1 10\nr.dat 17\n":                    "not a WFDB signal format",
		"r 1 10\nr.dat 516\n":                   "FLAC file cannot be read",
		"r 2 10 900000\nf.dat 516\nf.dat 516\n": "promises 900000 frames",
		"r 1 10\nother.dat 16\n":                "other.dat is missing",
		"r 1 10\n../r.dat 16\n":                 "outside its folder",
		"r/1 1 10\n../a 1\n":                    "outside its folder",
	} {
		filetest.Files{"r.hea": header, "r.dat": words(1, 2, 3), "a.hea": "a 1 10\nr.dat 16\n", "f.dat": compressed(t)}.WantRefusal(t, "r.hea", want)
	}
	filetest.Files{"r.hea": twoSignals, "r.dat": twoFrames, "r.atr": annotations[:7]}.WantRefusal(t, "r.hea", "r.atr: the annotations are cut short")
}

func FuzzRead(f *testing.F) {
	f.Add(twoSignals, twoFrames, annotations)
	f.Add(compressedHeader, compressed(f), words(0))
	f.Add("r/2 1 10\na 2\n~ 3\n", words(1, 2), words(0))
	f.Fuzz(func(t *testing.T, header, samples, annotations string) {
		filetest.Files{"r.hea": header, "r.dat": samples, "r.atr": annotations, "a.hea": "a 1\nr.dat 212\n"}.Survive(t, "r.hea")
	})
}
