package simulated

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
)

// File is one of those that make a recording or an image. The first is the one to open.
type File struct {
	Name    string
	Content []byte
}

// Save writes files into a folder, which it makes.
func Save(folder string, files []File) error {
	err := os.MkdirAll(folder, 0o700)
	for _, f := range files {
		err = cmp.Or(err, os.WriteFile(filepath.Join(folder, f.Name), f.Content, 0o600))
	}
	return err
}

// Format writes an input of some size: seconds of a signal, slices of a scan, or rows of a picture.
type Format struct {
	Name  string
	Usual int
	Write func(size int) ([]File, error)
}

// A signal has these, unless its format fixes them.
const (
	channels = 16
	rateHz   = 1000
)

// SignalFormats has a writer for each reader of signals but the vendors' tables.
var SignalFormats = []Format{
	{"CSV", 60, csvFile}, {"xlsx", 3, workbook}, {"EDF", 300, edfFile}, {"XDF", 300, xdfFile}, {"WFDB", 300, wfdbFiles},
	{"BrainVision", 300, brainVisionFiles}, {"C3D", 60, c3dFile}, {"NIRx", 1200, nirxFiles}, {"Accelerometer Monitor", 3600, phoneLog},
}

// words is one second of 16-bit samples, over and over. Their order means nothing.
func words(seconds int) []byte {
	var second []byte
	for _, v := range Channels(1, channels*rateHz)[0] {
		second = binary.LittleEndian.AppendUint16(second, uint16(int16(100*v)))
	}
	return bytes.Repeat(second, seconds)
}

func csvFile(seconds int) ([]File, error) {
	rec := Recording(channels, seconds, rateHz)
	var content bytes.Buffer
	err := tablesignal.Write(&content, rec)
	return []File{{"a.csv", content.Bytes()}}, err
}

func workbook(seconds int) ([]File, error) {
	book, values := excelize.NewFile(), Channels(channels, seconds*rateHz)
	defer book.Close()
	header := strings.Split("time_s"+strings.Repeat(",emg", channels), ",")
	err := book.SetSheetRow("Sheet1", "A1", &header)
	for t := 0; err == nil && t < seconds*rateHz; t++ {
		row := []float64{float64(t) / rateHz}
		for _, channel := range values {
			row = append(row, channel[t])
		}
		err = book.SetSheetRow("Sheet1", "A"+strconv.Itoa(t+2), &row)
	}
	content, writeErr := book.WriteToBuffer()
	if err = errors.Join(err, writeErr); err != nil {
		return nil, err
	}
	return []File{{"a.xlsx", content.Bytes()}}, nil
}

// EDFHeader is for so many seconds, of 32,000 bytes each.
func EDFHeader(seconds int) []byte {
	header := fmt.Appendf(nil, "%-168s01.03.2609.30.00%-52d%-8d%-8d%-4d", "0", 256*(channels+1), seconds, 1, channels)
	for _, field := range []struct {
		width int
		text  string
	}{{16, "EMG"}, {88, ""}, {8, "-1"}, {8, "1"}, {8, "-32768"}, {8, "32767"}, {80, ""}, {8, strconv.Itoa(rateHz)}, {32, ""}} {
		header = append(header, strings.Repeat(fmt.Sprintf("%-*s", field.width, field.text), channels)...)
	}
	return header
}

func edfFile(seconds int) ([]File, error) {
	return []File{{"a.edf", append(EDFHeader(seconds), words(seconds)...)}}, nil
}

func xdfFile(seconds int) ([]File, error) {
	chunk := func(tag byte, body []byte) []byte {
		return append(append(binary.LittleEndian.AppendUint32([]byte{4}, uint32(len(body)+6)), tag, 0, 1, 0, 0, 0), body...)
	}
	const header = "<info><channel_count>%d</channel_count><nominal_srate>%d</nominal_srate><channel_format>int16</channel_format></info>"
	second, all := binary.LittleEndian.AppendUint32([]byte{4}, rateHz), words(1)
	for t := range rateHz {
		second = append(append(second, 0), all[2*channels*t:][:2*channels]...) // with no time stamp
	}
	content := append([]byte("XDF:"), chunk(2, fmt.Appendf(nil, header, channels, rateHz))...)
	return []File{{"a.xdf", append(content, bytes.Repeat(chunk(3, second), seconds)...)}}, nil
}

func wfdbFiles(seconds int) ([]File, error) {
	header := fmt.Sprintln("a", channels, rateHz, seconds*rateHz) + strings.Repeat("a.dat 16 200/mV\n", channels)
	return []File{{"a.hea", []byte(header)}, {"a.dat", words(seconds)}}, nil
}

func brainVisionFiles(seconds int) ([]File, error) {
	header := fmt.Appendf(nil, "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\nDataFormat=BINARY\n"+
		"DataOrientation=MULTIPLEXED\nNumberOfChannels=%d\nSamplingInterval=%d\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n", channels, 1_000_000/rateHz)
	for i := range channels {
		header = fmt.Appendf(header, "Ch%d=E%[1]d,,0.1\n", i+1)
	}
	return []File{{"a.vhdr", header}, {"a.eeg", words(seconds)}}, nil
}

// c3dFile has analog channels alone, in 10 frames a second.
func c3dFile(seconds int) ([]File, error) {
	const block, frameHz = 512, 10
	order, content := binary.LittleEndian, make([]byte, 2*block)
	content[0], content[1] = 2, 0x50
	for word, value := range map[int]int{2: channels * rateHz / frameHz, 3: 1, 4: seconds * frameHz, 8: 3, 9: rateHz / frameHz} {
		order.PutUint16(content[2*word:], uint16(value))
	}
	order.PutUint32(content[12:], math.Float32bits(1))
	order.PutUint32(content[20:], math.Float32bits(frameHz))
	copy(content[block:], []byte{1, 0x50, 1, 84})
	return []File{{"a.c3d", append(content, words(seconds)...)}}, nil
}

func nirxFiles(seconds int) ([]File, error) {
	const nirxHz = 10
	header := fmt.Sprintf("[GeneralInfo]\n[ImagingParameters]\nWavelengths=\"760\t850\"\nSamplingRate=%d\n[DataStructure]\nS-D-Mask=\"#\n%s#\"\n", nirxHz, strings.Repeat("1\t1\t1\t1\n", channels/4))
	var rows []byte
	for i, v := range Channels(1, seconds*nirxHz*channels)[0] {
		rows = append(strconv.AppendFloat(rows, 1+v/1000, 'f', 7, 64), " \n"[i%channels/(channels-1)])
	}
	return []File{{"a.hdr", []byte(header)}, {"a.wl1", rows}, {"a.wl2", rows}}, nil
}

func phoneLog(seconds int) ([]File, error) {
	content, axes := []byte("# Accelerometer Values\n# X value, Y value, Z value, time diff in ms\n"), Channels(3, 50*seconds)
	for t, x := range axes[0] {
		content = fmt.Appendf(content, "%.3f %.3f %.3f 20\n", x/10, axes[1][t]/10, axes[2][t]/10)
	}
	return []File{{"a.txt", content}}, nil
}
