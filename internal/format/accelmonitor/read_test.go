package accelmonitor_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
)

const (
	header = "# Accelerometer Values\n# filename:  walk.txt\n# Saving start time: Tue Mar 03 09:30:00 GMT+01:00 2026\n\n" +
		"# sensor resolution: 0.04m/s^2\n#Sensorvendor: none, name: simulated, type: 1,version : 1, range 39.2\n\n# X value, Y value, Z value, time diff in ms\n"
	rows  = "0.5 -1.25 9.75 7\n0.25 -1.5 9.5 20\n0.0 -1.75 9.25 20\n"
	whole = header + rows + "# end\n#Tue Mar 03 09:30:01 GMT+01:00 2026"
)

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for name, content := range map[string]string{
		"as saved":       whole,
		"Windows":        "\uFEFF" + strings.ReplaceAll(whole, "\n", "\r\n"),
		"decimal commas": header + strings.ReplaceAll(rows, ".", ","),
		"tabs":           strings.ReplaceAll(whole, " ", "\t"),
		"commas":         header + strings.ReplaceAll(rows, " ", ","),
		"gzipped":        filetest.Gzip(whole),
		"cut":            header + rows + "1 2 3 2",
	} {
		t.Run(name, func(t *testing.T) {
			rec := filetest.Files{"a": content}.Read(t, "a")
			filetest.Want(t, rec, "acceleration x [m/s²] 50@0: 0.5 0.25 0", "acceleration y [m/s²] 50@0: -1.25 -1.5 -1.75", "acceleration z [m/s²] 50@0: 9.75 9.5 9.25")
			if !rec.Start.Equal(time.Date(2026, 3, 3, 9, 30, 0, 0, time.UTC)) || len(rec.Warnings) > 0 != (name == "cut") {
				t.Errorf("it starts at %v, with the warnings %q", rec.Start, rec.Warnings)
			}
		})
	}
}

func TestAnAddedPartKeepsItsTime(t *testing.T) {
	rec := filetest.Files{"a": whole + "\n" + strings.ReplaceAll(whole, "09:30", "09:31")}.Read(t, "a")
	if got := rec.Channels[0].TimesS; !slices.Equal(got, []float64{0, 0.02, 0.04, 60, 60.02, 60.04}) {
		t.Errorf("the times are %v", got)
	}
	filetest.WantWarning(t, filetest.Files{"a": whole + "\n" + strings.ReplaceAll(whole, "Mar", "Mrz")}.Read(t, "a"), "no pause")
}

func TestRefusals(t *testing.T) {
	for body, want := range map[string]string{
		"":                          "no samples",
		"1 2 3\n" + rows:            "line 9",
		rows + "1 x 3 20\n":         `line 12: "x" is not a number`,
		rows + "1 2 3 -20\n":        "milliseconds",
		strings.Repeat("1 ", 1<<16): "longer",
	} {
		filetest.Files{"a": header + body}.WantRefusal(t, "a", want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(whole)
	f.Add(whole + "\n" + whole)
	f.Fuzz(func(t *testing.T, content string) { filetest.Files{"a": content}.Survive(t, "a") })
}
