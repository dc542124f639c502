package brainvision_test

import (
	"encoding/binary"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
)

func packed[T int16 | uint16 | int32 | float32](order binary.ByteOrder, values ...T) string {
	b, _ := binary.Append(nil, order, values)
	return string(b)
}

// header takes lines that add to its common settings, or replace them.
func header(lines ...string) string {
	return "Brain Vision Data Exchange Header File Version 1.0\r\n[Channel Infos]\r\nCh1=F\\1z,,0.5,\xB5V\r\nCh2=EMG,,,mV\r\n" +
		"[Common Infos]\r\nDataFile=a.eeg\r\nMarkerFile=a.vmrk\r\nNumberOfChannels=2\r\n; in microseconds\r\nSamplingInterval=4000\r\n" + strings.Join(lines, "\r\n")
}

const markers = "Brain Vision Data Exchange Marker File\n[Marker Infos]\n; Commas are coded as \"\x01\".\n" +
	"Mk1=New Segment,,1,1,0,20260301093000250000\nMk2=Stimulus,S\x011,2,2,0\n"

var (
	little   = binary.LittleEndian
	integers = packed[int16](little, 2, 3, 4, 5)
	channels = []string{"F,z [µV] 250@0: 1 2", "EMG [mV] 250@0: 3 5"}
)

func TestEncodingsReadAlike(t *testing.T) {
	for settings, samples := range map[string]string{
		"":                                      integers,
		"DataOrientation=VECTORIZED":            packed[int16](little, 2, 4, 3, 5),
		"[Binary Infos]\nUseBigEndianOrder=YES": packed[int16](binary.BigEndian, 2, 3, 4, 5),
		"[Binary Infos]\nBinaryFormat=UINT_16":  packed[uint16](little, 2, 3, 4, 5),
		"[Binary Infos]\nBinaryFormat=INT_32":   packed[int32](little, 2, 3, 4, 5),
		"[Binary Infos]\nDataOffset=3":          "xyz" + integers,

		"[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32":                                 packed[float32](little, 2, 3, 4, 5),
		"DataFormat=ASCII\n[ASCII Infos]\nSkipLines=1":                               "Fz EMG\n2,0 3,0\n4,0 5,0\n",
		"DataFormat=ASCII\nDataOrientation=VECTORIZED\n[ASCII Infos]\nSkipColumns=1": "Fz 2 4\nEMG 3 5\n",
	} {
		rec := filetest.Files{"a.vhdr": header(settings), "a.eeg": samples}.Read(t, "a.vhdr")
		filetest.Want(t, rec, channels...)
		filetest.WantWarning(t, rec, "a.vmrk is missing")
	}
}

func TestRenamedSetOpensByAnyOfItsFiles(t *testing.T) {
	files := filetest.Files{"b.vhdr": header(), "b.eeg": integers, "b.vmrk": markers}
	for name := range files {
		rec := files.Read(t, name)
		filetest.Want(t, rec, append(channels, "0+0 New Segment", "0.004+0.008 Stimulus/S,1")...)
		if got := rec.Start.Format("2006-01-02 15:04:05.99"); got != "2026-03-01 09:30:00.25" {
			t.Errorf("it starts at %s", got)
		}
	}
}

func TestRefusals(t *testing.T) {
	for settings, want := range map[string]string{
		"NumberOfChannels=999999999":                      "NumberOfChannels=999999999",
		"NumberOfChannels=3":                              "Ch3 is missing",
		"SamplingInterval=0":                              "SamplingInterval=0",
		"DataPoints=9999999999":                           "DataPoints=9999999999",
		"DataPoints=99999999\nDataOrientation=VECTORIZED": "do not fill",
		"DataType=FREQUENCYDOMAIN":                        "not samples in time",
		"DataFile=../a.eeg":                               "outside its folder",
		`MarkerFile=C:\a.vmrk`:                            "outside its folder",
		"[Binary Infos]\nBinaryFormat=INT_8":              "INT_8",
		"[Binary Infos]\nDataOffset=2":                    "do not fill",
	} {
		filetest.Files{"a.vhdr": header(settings), "a.eeg": integers}.WantRefusal(t, "a.vhdr", want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(header(), integers, markers)
	f.Add(header("DataFormat=ASCII", "DataOrientation=VECTORIZED"), "1 2\n3 4\n", markers)
	f.Fuzz(func(t *testing.T, header, samples, markers string) {
		filetest.Files{"a.vhdr": header, "a.eeg": samples, "a.vmrk": markers}.Survive(t, "a.vhdr")
	})
}
