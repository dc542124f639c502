package analysistest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

const endMark = "<!-- end -->\n"

// checkPage checks docs/analyses/NAME.md: the part from the descriptor is current, and the rest is written.
func checkPage(t *testing.T, d *analysis.Descriptor) {
	t.Helper()
	page := Generated(t, "docs/analyses/"+d.Name+".md", "the descriptor of "+d.Command(), "# "+d.Title+"\n", d.Reference())
	for _, heading := range []string{"\n## Method\n", "\n## Limits\n"} {
		if !strings.Contains(page, heading) {
			t.Errorf("docs/analyses/%s.md has no heading %q", d.Name, strings.TrimSpace(heading))
		}
	}
}

// Generated checks that a marked part of a page of the docs is as its source
// would write it, and returns the page. A new page starts with its heading.
func Generated(t *testing.T, name, source, heading, want string) string {
	t.Helper()
	path := filepath.Join(moduleRoot(t), name)
	content, _ := os.ReadFile(path) // a page that is missing is not current
	page, startMark := string(content), "<!-- from "+source+" -->\n"
	if strings.Contains(page, startMark+want+endMark) {
		return page
	}
	if os.Getenv("AMBULA_TEST_UPDATE") == "" {
		t.Fatalf("%s is not current; run this test with AMBULA_TEST_UPDATE=1", name)
	}
	before, rest, isMarked := strings.Cut(page, startMark)
	_, after, _ := strings.Cut(rest, endMark)
	if !isMarked {
		before = heading + "\n"
		if start := strings.Index(page, "\n## Method\n"); start >= 0 {
			before, after = page[:start+1], page[start:]
		} else if page != "" {
			before = page + "\n"
		}
	}
	page = before + startMark + want + endMark + after
	must(t, os.WriteFile(path, []byte(page), 0o644))
	return page
}

func moduleRoot(t *testing.T) string {
	t.Helper()
	dir, err := os.Getwd()
	must(t, err)
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("the test runs outside the module")
	return ""
}
