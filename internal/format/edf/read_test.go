package edf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
)

// sketch is a file as the specification lays it out. A signal is its label, unit,
// physical and digital ends, and samples in a record.
type sketch struct {
	version, kind, records, seconds string
	signals                         [][7]string
	data                            string
}

func (s sketch) String() string {
	header := fmt.Sprintf("%-8s%-80s%-80s17.04.0111.25.30%-8d%-44s%-8s%-8s%-4d",
		s.version, "MCH-1 F 02-MAY-1951 Some_Name", "Startdate 17-APR-2001 X X X", 256*(len(s.signals)+1), s.kind, s.records, s.seconds, len(s.signals))
	for _, field := range [][2]int{{0, 16}, {-1, 80}, {1, 8}, {2, 8}, {3, 8}, {4, 8}, {5, 8}, {-1, 80}, {6, 8}, {-1, 32}} {
		for _, signal := range s.signals {
			text := ""
			if field[0] >= 0 {
				text = signal[field[0]]
			}
			header += text + strings.Repeat(" ", field[1]-len(text))
		}
	}
	return strings.Replace(header, "\uFFFD", "\xFF", 1) + s.data
}

func (s sketch) files() filetest.Files { return filetest.Files{"a.edf": s.String()} }

var (
	emg   = [7]string{"EMG", "uV", "-10", "10", "-100", "100", "2"}
	notes = [7]string{"EDF Annotations", "", "-1", "1", "-32768", "32767", "20"}
	plain = sketch{"0", "", "2", "0.5", [][7]string{emg, {"Angle", "deg", "90", "0", "0", "9", "1"}}, "\x0A\x00\xF6\xFF\x01\x00" + "\x64\x00\x00\x00\x09\x00"}
	gappy = sketch{"0", "EDF+D", "2", "1", [][7]string{emg, notes},
		"\x0A\x00\x14\x00" + room("+0.25\x14\x14\x00+1\x152.5\x14Étape\x14two\x14\x00") + "\x1E\x00\x28\x00" + room("+10.25\x14\x14\x00-3\x14before\x14\x00")}
)

func room(lists string) string { return lists + strings.Repeat("\x00", 40-len(lists)) }

func TestRatesAndScales(t *testing.T) {
	rec := plain.files().Read(t, "a.edf")
	filetest.Want(t, rec, "EMG [µV] 4@0: 1 -1 10 0", "Angle [deg] 2@0: 80 0")
	if got := rec.Start.Format("2006-01-02 15:04:05"); got != "2001-04-17 11:25:30" {
		t.Errorf("it starts at %s", got)
	}
}

func TestGapsAndAnnotations(t *testing.T) {
	rec := gappy.files().Read(t, "a.edf")
	filetest.Want(t, rec, "EMG [µV] 2@0.25: 1 2 3 4", "-3+0 before", "1+2.5 Étape", "1+2.5 two")
	if got := fmt.Sprint(rec.Channels[0].TimesS); got != "[0.25 0.75 10.25 10.75]" {
		t.Errorf("the times are %s", got)
	}
}

func TestRecordsOfOneInstant(t *testing.T) {
	s := sketch{"0", "EDF+D", "2", "0", [][7]string{{"RR", "ms", "0", "100", "0", "100", "1"}, notes}, "\x07\x00" + room("+1\x14\x14") + "\x08\x00" + room("+1.5\x14\x14")}
	filetest.Want(t, s.files().Read(t, "a.edf"), "RR [ms] 2@1: 7 8")
}

func TestBDFWithTriggers(t *testing.T) {
	s := sketch{"\xFFBIOSEMI", "24BIT", "1", "1", [][7]string{{"A1", "uV", "-8388608", "8388607", "-8388608", "8388607", "2"}, {"Status", "", "0", "9", "0", "9", "2"}},
		"\xFE\xFF\xFF\x00\x00\x01" + "\x00\x00\x00\x05\x00\x00"}
	filetest.Want(t, s.files().Read(t, "a.edf"), "A1 [µV] 2@0: -2 65536", "Status [] 2@0: 0 5", "0.5+0 5")
}

func TestRecorderThatWasCutOff(t *testing.T) {
	s := plain
	s.records, s.data = "-1", s.data[:9]
	rec := s.files().Read(t, "a.edf")
	filetest.Want(t, rec, "EMG [µV] 4@0: 1 -1", "Angle [deg] 2@0: 80")
	filetest.WantWarning(t, rec, "3 bytes")
}

func TestRefusals(t *testing.T) {
	for want, change := range map[string]func(*sketch){
		"promises 99999999 records": func(s *sketch) { s.records = "99999999" },
		"promises 2 records":        func(s *sketch) { s.data = s.data[:8] },
		"not a number":              func(s *sketch) { s.seconds = "soon" },
		"samples in 0.5 s":          func(s *sketch) { s.signals = [][7]string{{"A", "", "0", "1", "0", "1", "99999999"}} },
		"does not say when":         func(s *sketch) { s.kind = "EDF+D" },
		"no record":                 func(s *sketch) { s.records, s.data = "-1", "" },
	} {
		s := plain
		change(&s)
		s.files().WantRefusal(t, "a.edf", want)
		filetest.Files{"a.edf.gz": filetest.Gzip(s.String())}.WantRefusal(t, "a.edf.gz", want)
	}
	filetest.Files{"a.edf": plain.String()[:300]}.WantRefusal(t, "a.edf", "cut short")
}

func FuzzRead(f *testing.F) {
	f.Add(plain.String())
	f.Add(gappy.String())
	f.Fuzz(func(t *testing.T, content string) { filetest.Files{"a.edf": content}.Survive(t, "a.edf") })
}
