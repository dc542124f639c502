package signalfile_test

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
)

const channels, rateHz, hourS = 64, 2000, 3600

// noise is a second of samples that fill their width, so that no block of them can be kept narrower.
func noise(add func([]byte, int) []byte) (second []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for range channels * rateHz {
		second = add(second, random.IntN(1<<24)-1<<23)
	}
	return second
}

func writeEDF(w io.Writer, version string, wordBytes int) {
	fmt.Fprintf(w, "%s%-160s01.03.2609.30.00%-52d%-8d%-8d%-4d", version, "", 256*(channels+1), hourS, 1, channels)
	for _, field := range []string{fmt.Sprintf("%-16s", "EMG"), strings.Repeat(" ", 88), "-1      ", "1       ", "-32768  ", "32767   ", strings.Repeat(" ", 80), "2000    ", strings.Repeat(" ", 32)} {
		fmt.Fprint(w, strings.Repeat(field, channels))
	}
	second := noise(func(b []byte, n int) []byte { return binary.LittleEndian.AppendUint32(b, uint32(n))[:len(b)+wordBytes] })
	for range hourS {
		_, _ = w.Write(second)
	}
}

func writeXDF(w io.Writer) {
	chunk := func(tag byte, body string) {
		fmt.Fprintf(w, "\x04%s%c\x00\x01\x00\x00\x00%s", binary.LittleEndian.AppendUint32(nil, uint32(len(body)+6)), tag, body)
	}
	fmt.Fprint(w, "XDF:")
	chunk(2, "<info><channel_count>64</channel_count><nominal_srate>2000</nominal_srate><channel_format>float32</channel_format></info>")
	second := "\x04\xD0\x07\x00\x00" + string(noise(func(b []byte, n int) []byte {
		if len(b)%(4*channels+1) == 0 {
			b = append(b, 0) // no time stamp
		}
		return binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(n)/7))
	}))
	for range hourS {
		chunk(3, second)
	}
}

func writeCSV(w io.Writer) {
	cells := 0
	rows := strings.SplitAfter(string(noise(func(b []byte, n int) []byte {
		b = fmt.Appendf(b, ",%.2f", float64(n%100_000)/100)
		if cells++; cells%channels == 0 {
			b = append(b, '\n')
		}
		return b
	})), "\n")
	fmt.Fprintln(w, "time_s"+strings.Repeat(",emg", channels))
	for i := range hourS * rateHz {
		fmt.Fprintf(w, "%.4f%s", float64(i)/rateHz, rows[i%rateHz])
	}
}

// BenchmarkAnHour opens an hour of 64 channels at 2 kHz. It reports the most
// memory that the process held, and that over the size of the samples. The
// baseline only keeps an EDF file's bytes. Run it with -benchtime 1x.
func BenchmarkAnHour(b *testing.B) {
	for _, c := range []struct {
		name        string
		sampleBytes float64
		write       func(io.Writer)
	}{
		{"baseline", 2, func(w io.Writer) { writeEDF(w, "0       ", 2) }},
		{"EDF", 2, func(w io.Writer) { writeEDF(w, "0       ", 2) }},
		{"BDF", 3, func(w io.Writer) { writeEDF(w, "\xFFBIOSEMI", 3) }},
		{"XDF", 4, writeXDF},
		{"CSV", 4, writeCSV},
	} {
		b.Run(c.name, func(b *testing.B) {
			var peak float64
			for b.Loop() {
				peak = peakBytes(func() { open(b, c.name == "baseline", c.write) })
			}
			b.ReportMetric(peak/1e6, "peak-MB")
			b.ReportMetric(peak/(c.sampleBytes*channels*rateHz*hourS), "peak/samples")
		})
	}
}

func open(b *testing.B, isBaseline bool, write func(io.Writer)) {
	r, w := io.Pipe()
	defer r.Close()
	go func() {
		buffered := bufio.NewWriterSize(w, 1<<16)
		write(buffered)
		_ = w.CloseWithError(buffered.Flush())
	}()
	f, err := input.New(r, input.MaxBytes)
	if err != nil {
		b.Fatal(err)
	}
	if isBaseline {
		if _, err := io.ReadFull(f, make([]byte, 2*channels*rateHz*hourS)); err != nil {
			b.Fatal(err)
		}
		return
	}
	rec, err := signalfile.Decode(f, signalfile.Options{})
	if err != nil || len(rec.Channels) != channels || rec.Channels[channels-1].Len() != rateHz*hourS {
		b.Fatal("it was not read whole:", err)
	}
}

func peakBytes(work func()) (peak float64) {
	debug.FreeOSMemory()
	done := make(chan struct{})
	go func() {
		defer close(done)
		work()
	}()
	held := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for isDone := false; !isDone; {
		select {
		case <-done:
			isDone = true
		case <-time.After(10 * time.Millisecond):
		}
		metrics.Read(held)
		peak = max(peak, float64(held[0].Value.Uint64()-held[1].Value.Uint64()))
	}
	return peak
}
