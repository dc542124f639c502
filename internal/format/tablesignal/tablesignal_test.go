package tablesignal_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
	"github.com/ambula-rehab/ambula/internal/format/tablesignal"
	"github.com/ambula-rehab/ambula/internal/signal"
)

var tables = []struct {
	content       string
	options       signalfile.Options
	want, warning string
}{
	{content: "Time (ms);Knee [°]\n10;1,5\n20;\n30;2,5\n", want: "Knee [°] [deg] 100@0.01: 1.5 NaN 2.5"},
	{content: "Time,a b\n31-Mar-2026 23:59:59.5,1\n01-Apr-2026 00:00:00.0,2\n", want: "a b [] 2@86399.5: 1 2"},
	{content: "Time,a b\n\"March 1, 2026 9:30:00 AM\",1\n\"March 1, 2026 9:30:01 AM\",2\n", want: "a b [] 1@34200: 1 2"},
	{content: "rr_ms\n812\n790\n", want: "rr_ms [ms] 0@0: 812 790"},
	{content: "emg\n1\n2\n", options: signalfile.Options{RateHz: 2000}, want: "emg [] 2000@0: 1 2"},
	{content: "time,a\n0,1\n10,2\n", want: "time [] 0@0: 0 10\na [] 0@0: 1 2", warning: "--column time=time:ms"},
	{content: "n,a\n0,1\n10,2\n", options: signalfile.Options{Columns: map[string]string{"time": "n:ms", "emg": "a:mV"}}, want: "a [mV] 100@0: 1 2"},
	{content: "timestamp,a\n1772357400000,1\n1772357400500,2\n", want: "a [] 2@1.77236e+09: 1 2", warning: "Unix time in ms"},
	{content: "time_s,a,time_s,b\n0,1,5,3\n1,2,5.5,4\n,,6,5\n", want: "a [] 1@0: 1 2\nb [] 2@5: 3 4 5"},
	{content: "0.00 5\n0.01 6\n0.02 7\n", want: "column_2 [] 100@0: 5 6 7", warning: "--column time=1:s"},
	{content: "time_s,a,event\n0,1,\n1,2,drop\n", want: "a [] 1@0: 1 2\n1+0 drop"},
	{content: "time_s,a,b_deg\n0,1,(8.1)\n1,2,(8.2)\n2,3,(8.3)\n", want: "a [] 1@0: 1 2 3", warning: `b_deg has a unit but holds text, such as "(8.1)"`},
	{content: "time_s;a\n0;1,250\n1;2,500\n", options: signalfile.Options{Decimal: "."}, want: "a [] 1@0: 1250 2500"},
}

func TestRead(t *testing.T) {
	for _, c := range tables {
		rec, err := signalfile.Read(filetest.Files{"a.csv": c.content}.Save(t, "a.csv"), c.options)
		if err != nil {
			t.Fatalf("%q: %v", c.content, err)
		}
		filetest.Want(t, rec, c.want)
		if filetest.WantWarning(t, rec, c.warning); c.warning == "" && rec.Warnings != nil {
			t.Errorf("%q: %q", c.content, rec.Warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"time_s,a\n0,1\n1,2\n2,#DIV/0!\n":     `line 4, column a: "#DIV/0!"`,
		"time_s,a_deg\n0,8.1-\n1,8.2-\n":      `a_deg holds text such as "8.1-"`,
		"time_s,a\n":                          "no rows",
		"time_s,a\n0,1\n1e-9,2\n":             "outside the limit",
		"time_s,a\n1e13,1\n1.00000001e13,2\n": "past the limit",
	} {
		filetest.Files{"a.csv": content}.WantRefusal(t, "a.csv", want)
	}
}

func TestSeveralRatesReadBack(t *testing.T) {
	late := signal.NewChannel("knee", signal.Degrees, 3, []float64{-1.25, math.NaN()})
	late.StartS = 2
	var file strings.Builder
	if err := tablesignal.Write(&file, &signal.Recording{Channels: []*signal.Channel{late, signal.NewChannel("emg_uV", signal.Microvolts, 1000, []float64{1e-7, 2, 3})}}); err != nil {
		t.Fatal(err)
	}
	filetest.Want(t, filetest.Files{"a.csv": file.String()}.Read(t, "a.csv"), "knee (deg) [deg] 3@2: -1.25 NaN", "emg_uV [µV] 1000@0: 1e-07 2 3")
}

func TestNoCellBecomesAFormula(t *testing.T) {
	for _, text := range []string{"=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "\r=1"} {
		rec := &signal.Recording{
			Channels: []*signal.Channel{signal.NewChannel(text, signal.Unit(text), 1, []float64{1})},
			Texts:    []signal.Text{{Name: text, Values: []string{text}}},
		}
		var samples, events strings.Builder
		if tablesignal.Write(&samples, rec) != nil || tablesignal.WriteEvents(&events, []signal.Event{{Label: text}}) != nil {
			t.Fatal("it was not written")
		}
		for _, file := range []string{samples.String(), events.String()} {
			rows, err := csv.NewReader(strings.NewReader(file)).ReadAll()
			if err != nil || len(rows) != 2 {
				t.Fatal(rows, err)
			}
			for _, cell := range append(rows[0], rows[1]...) {
				if strings.ContainsAny(strings.TrimSpace(cell)[:1], "=+-@") {
					t.Errorf("the cell %q is a formula", cell)
				}
			}
		}
	}
}

func TestReadEvents(t *testing.T) {
	for content, want := range map[string]string{
		"time_s,event,side\n1.5,heel_contact,left\n":                   "[{1.5 0 left heel_contact}]",
		"onset\tduration\ttrial_type\n1.5\tn/a\tgo\n3.0\t0.25\tstop\n": "[{1.5 0 go} {3 0.25 stop}]",
		"time_ms,duration_ms,label\n1500,250,7\n":                      "[{1.5 0.25 7}]",
		"time_s,event\n":              "[]",
		"time_s,heel\n1,2\n":          "needs one named time_s and one named event",
		"time_s,event\n1,go\n,stop\n": "line 3, column time_s",
	} {
		events, err := tablesignal.ReadEvents(filetest.Files{"e.csv": content}.Save(t, "e.csv"))
		if got := fmt.Sprint(events, err); !strings.Contains(got, want) || (err == nil) != (want[0] == '[') {
			t.Errorf("%q: got %s", content, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range tables {
		f.Add(c.content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		files := filetest.Files{"a.csv": content}
		files.Survive(t, "a.csv")
		_, _ = tablesignal.ReadEvents(files.Save(t, "a.csv"))
	})
}
