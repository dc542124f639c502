package batch_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis/batch"
)

func describe(runs []batch.Run, err error) string {
	if err != nil {
		return err.Error()
	}
	var words []string
	for _, r := range runs {
		words = append(words, fmt.Sprint(r.File, ":", r.Group, ":", r.Person, r.Settings, r.Error))
	}
	return strings.Join(words, " ")
}

func enter(t *testing.T, table string) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a1.txt", "a2.txt", "b1.txt", "._a1.txt", "study.csv"} {
		if err := os.WriteFile(name, []byte(table), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFromPatterns(t *testing.T) {
	enter(t, "")
	for _, test := range []struct{ patterns, paths, want string }{
		{"x=*a?.txt y=b*", "", "a1.txt:x:[] a2.txt:x:[] b1.txt:y:[]"},
		{"x=a1* X=b*", "", "a1.txt:x:[] b1.txt:x:[]"},
		{"x=a* y=other/b*", "data/a1.txt other/b1.txt c.txt", "data/a1.txt:x:[] other/b1.txt:y:[] c.txt::[]"},
		{"x=a* y=*1.txt", "", "a1.txt is given twice, or is in two groups"},
		{"x=[", "", "--group x=[ matches no file"},
		{"a*", "", "--group a*: write it as NAME=PATTERN"},
	} {
		if got := describe(batch.FromPatterns(strings.Fields(test.patterns), strings.Fields(test.paths))); !strings.HasPrefix(got, test.want) {
			t.Errorf("%s: got %s, want %s", test.patterns, got, test.want)
		}
	}
}

func TestFromTable(t *testing.T) {
	for _, test := range []struct{ table, paths, want string }{
		{"\ufeffPath;Condition;Patient\r\na1.txt;Pre;P1\r\n\r\nb1.txt;pre;p1\r\n", "", "a1.txt:Pre:P1[] b1.txt:Pre:P1[]"},
		{"file,group,person\na1.txt,1,7\nb1.txt,2,7\n", "", "a1.txt:1:7[] b1.txt:2:7[]"},
		{"file,group,side\na1.txt,x,left\na1.txt,y,right\n", "", "a1.txt:x:[{side left}] a1.txt:y:[{side right}]"},
		{"file,group,side\na1.txt,x,up\n", "", `a1.txt:x:[]study.csv: line 2: side "up": use one of left, right`},
		{"file,group\na1.txt,x\ngone.txt,y\n", "", `a1.txt:x:[] gone.txt:y:[]study.csv: line 3: there is no file "gone.txt"`},
		{"file,group\na1.txt,x\nb1.txt,y\n", "./b1.txt a2.txt", "./b1.txt:y:[] a2.txt::[]"},
		{"file,group\na1.txt,x\n./a1.txt,y\n", "", "study.csv: a1.txt is given twice"},
		{"file,age\na1.txt,61\n", "", "study.csv: there must be one column named group"},
	} {
		enter(t, test.table)
		runs, _, err := batch.FromTable(descriptor, "study.csv", strings.Fields(test.paths))
		if got := describe(runs, err); !strings.HasPrefix(got, test.want) {
			t.Errorf("%q: got %s, want %s", test.table, got, test.want)
		}
	}
}
