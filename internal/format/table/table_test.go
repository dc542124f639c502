package table_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/table"
)

// describe gives keys, units and numbers on one line, and then the warnings.
func describe(content string) (string, error) {
	r, err := table.NewReader(strings.NewReader(content))
	if err != nil {
		return "", err
	}
	var out []string
	for _, c := range r.Columns() {
		if c.Key != "" {
			out = append(out, strings.TrimSuffix(c.Key+":"+string(c.Unit), ":"))
		}
	}
	for r.Next() {
		for _, c := range r.Columns() {
			value, err := r.Number(c)
			if err != nil {
				return "", err
			}
			if c.Key != "" {
				out = append(out, fmt.Sprint(value))
			}
		}
	}
	return strings.Join(append(out, r.Warnings()...), " "), r.Err()
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return packed.String()
}

const clean = "time_s,gyro_dps\n0,-1.5\n0.5,1200\n"

func TestSavedFormsReadAlike(t *testing.T) {
	for name, content := range map[string]string{
		"clean":             clean,
		"gzip":              gzipped(clean),
		"semicolons":        "time_s;gyro_dps\n0;-1,5\n0,5;1.200,0\n",
		"tabs":              "time_s\tgyro_dps\n0\t-1,5\n0,5\t1 200\n",
		"aligned":           "  time_s   gyro_dps\n   0   -1.5\n  0.5  1200\n",
		"NumPy":             "# time_s gyro_dps\n0e0 -1.5e0\n5e-1 1.2e3\n",
		"commented header":  "# by hand\n# time_s,gyro_dps\n0,-1.5\n0.5,1200\n",
		"sep line":          "sep=~\ntime_s~gyro_dps\n0~-1.5\n0.5~1200\n",
		"quotes":            "\"time_s\", \"gyro_dps\" \n\"0\",\"-1,5\"\n\"0,5\",\"1200\"",
		"thousands":         "time_s,gyro_dps\n0,-1.5\n0.5,\"1,200\"\n",
		"titles":            "Walk of 3 May, left foot\nSubject,Ann\nRate,100\n\n" + clean,
		"comments":          "# a, b\ntime_s,gyro_dps\n# start, at last\n0,-1.5\n// turn\n0.5,1200\n",
		"units row":         "Time,Gyro\n[s],\xB0/s\n0,-1.5\n0.5,1200\n",
		"units in names":    "TIME (sec),Gyro [deg/s]\n0,−1.5\n0.5,1200\n",
		"units after names": "Time in s,gyro °/s\n0,-1.5\n0.5,1200\n",
		"wrapped names":     "\"Time\n(s)\",\"Gyro\n(°/s)\"\n0,-1.5\n0.5,1200\n",
		"units in cells":    "time_s,gyro_dps\n0 s,-1.5°/s\n0.5 s,1200 dps\n",
		"blanks":            "\n,,\ntime_s,gyro_dps,\n0,-1.5,\n \n0.5,1200,\n,,\n",
		"index column":      ",time_s,gyro_dps\n0,0,-1.5\n1,0.5,1200\n",
	} {
		if got, err := describe(content); got != "time:s gyro:deg/s 0 -1.5 0.5 1200" || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestShapes(t *testing.T) {
	for content, want := range map[string]string{
		"rr_ms\n812,5\n790,25\n":               "rr:ms 812.5 790.25",
		"rr_ms\n812\n790,25\n801\n":            "rr:ms 812 790.25 801",
		"a,b\n,NaN\n#N/A,1\n2,NA\n":            "a b NaN NaN NaN 1 2 NaN",
		"a;b\n1,250;0,5\n":                     "a b 1.25 0.5",
		"t,1,2\n0,5,6\n1,7,8\n":                "t 1 2 0 5 6 1 7 8",
		",Left,Right\nt,heel,heel\n0,1,2\n":    "t left_heel right_heel 0 1 2",
		"speed (m/s),Heel (left)\n1,2\n":       "speed:m/s heel_left 1 2",
		"a,b\n1,2\n3":                          "a b 1 2 line 3, the last, is not a whole row and was left out",
		"a,b\n1,2\n3,-":                        "a b 1 2 line 3, the last, is not a whole row and was left out",
		"a,b\n1,2\n3\n4,5\n":                   "a b 1 2 3 NaN 4 5 line 3 has too few cells, so its last columns count as missing (rows like it: 1)",
		"a,b\n\"1\",\"2\"\n\"3\",\"4":          "a b 1 2 line 3, the last, is not a whole row and was left out",
		"id,kg\n7,61\n\nt,a,b\n0,1,2\n1,3,4\n": "t a b 0 1 2 1 3 4",
	} {
		if got, err := describe(content); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", content, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"":                      "empty",
		" \n\n":                 "empty",
		"\x01\x02\x03":          "binary",
		"PK\x03\x04":            "workbook",
		gzipped(clean)[:30]:     "cut short",
		"1,2\n3,4\n":            "line 1 has values, with no column names",
		"a,b\n1,2\n3,x\n":       `line 3, column b: "x" is not a number`,
		"a,b\n1,2\n3,inf\n":     "not a number",
		"a,b\n1,2\n3,10³\n":     "not a number",
		"a_s,b\n1,2\n3 ms,4\n":  "not a number",
		"a;b\n1;1,250\n":        "decimals or thousands",
		"a;b\n1;990\n2;1.010\n": "decimals or thousands",
		"a;b\n0,5;1.250\n":      "decimals or thousands",
		"a,b\n0,5,1,5\n1,5,2,5": "line 2 has 4 cells under 2 column names",
		"a,b\n1,\"2\n3,4\n":     "line 2 opens a quote",
		clean + clean:           "line 4 repeats the header",

		strings.Repeat("a", table.MaxRowBytes+1): "line 1 is longer",
		strings.Repeat("a,", table.MaxColumns+1): "more than 16384 columns",
	} {
		if got, err := describe(content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %q, %v; want %q", content, got, err, want)
		}
	}
}

func open(t *testing.T, content string) *table.Reader {
	t.Helper()
	r, err := table.NewReader(strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTextColumns(t *testing.T) {
	for content, want := range map[string]string{
		"patient,note\nP1,\"a, \"\"b\"\"\nc\"\nP2,d\n": "a, \"b\"\nc|d|",
		"Study\npatient;age;note\nP1;?;x\nP2;61;y\n":   "x|y|",
		"note\nleft leg\nright leg\n":                  "left leg|right leg|",
	} {
		r, got := open(t, content), ""
		note, err := r.Choose("Note")
		for err == nil && r.Next() {
			got += r.Text(note) + "|"
		}
		if err = errors.Join(err, r.Err()); got != want || err != nil {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}

func TestClock(t *testing.T) {
	for cells, want := range map[string]string{
		"00:00:01.5|00:00:01,75":                        "1.5 1.75",
		"23:59:59.5|00:00:00.5":                         "86399.5 86400.5",
		"59:59.5|00:00.5":                               "3599.5 3600.5",
		"11:59:59 AM|12:00:00 PM":                       "43199 43200",
		"2026-03-01T23:59:59Z|2026-03-02T00:00:00Z":     "86399 86400",
		"2026-03-29T01:59:59+01|2026-03-29T03:00:00+02": "7199 7200",
		"01/02/2026 23:59:59|02/02/2026 00:00:00":       "86399 86400",
		"01/02/2026 00:00:00|03/02/2026 00:00:00":       "cannot be placed",
		"09:30|09:31":                                   "hours and minutes",
		"00:00:01|2":                                    "one format",
	} {
		r := open(t, "t;a\n"+strings.ReplaceAll(cells, "|", ";1\n")+";1\n")
		clock, err := r.Clock(r.Columns()[0])
		var got []string
		for err == nil && r.Next() {
			var seconds float64
			seconds, err = clock.Seconds()
			got = append(got, fmt.Sprint(seconds))
		}
		if strings.Join(got, " ") != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %v, %v", cells, got, err)
		}
	}
}

func TestWriterMakesNoFormulas(t *testing.T) {
	var out strings.Builder
	w := table.NewWriter(&out, "=name", "b")
	w.Row(table.Text(" @SUM(1)"), table.Number(-1.5))
	w.Row(table.Text("a;-1+2"), table.Number(math.NaN()))
	w.Row(table.Text("left-foot"), table.Fixed(2, 2))
	if err := w.Flush(); err != nil || out.String() != "'=name,b\n\" '@SUM(1)\",-1.5\na;'-1+2,\nleft-foot,2.00\n" {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{clean, "sep=;\nx\nt;\"a\"\ns;N\n1,5;2\n", "# t a\n01/02/2026T10:00:00.5 1\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		r, err := table.NewReader(strings.NewReader(content))
		if err != nil {
			return
		}
		clock, clockErr := r.Clock(r.Columns()[0])
		for line := 0; r.Next(); line = r.Line() {
			if r.Line() <= line {
				t.Fatalf("line %d follows line %d", r.Line(), line)
			}
			if clockErr == nil {
				_, clockErr = clock.Seconds()
			}
			for _, c := range r.Columns() {
				if value, _ := r.Number(c); math.IsInf(value, 0) {
					t.Fatalf("%q is infinite", r.Text(c))
				}
			}
		}
	})
}

func TestALoneColumnIsOneAndKeepsItsLastRow(t *testing.T) {
	for _, text := range []string{"rr\n812\n790\n805\n", "rr\r\n812\r\n790\r\n805"} {
		r, err := table.NewReader(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		rows := 0
		for r.Next() {
			rows++
		}
		if len(r.Columns()) != 1 || rows != 3 || r.Warnings() != nil {
			t.Errorf("%q: columns %v, %d rows, warnings %q", text, r.Columns(), rows, r.Warnings())
		}
	}
}
