package jobs_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/catalogue"
	"github.com/ambula-rehab/ambula/internal/jobs"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func TestEveryAnalysisCanBeDescribed(t *testing.T) {
	for _, family := range jobs.Families {
		for _, d := range catalogue.Of(family) {
			a := jobs.Describe(d)
			if _, err := proto.Marshal(a); err != nil || jobs.ToFamily(a.GetFamily()) != family {
				t.Errorf("%s: %v, in %v", d.Command(), err, a.GetFamily())
			}
			for _, in := range a.GetInputs() {
				if in.GetKind() == pb.AnalysisInputKind_ANALYSIS_INPUT_KIND_UNSPECIFIED {
					t.Errorf("%s: the API lacks the kind of %s", d.Command(), in.GetName())
				}
			}
			for _, p := range a.GetParameters() {
				if p.GetKind() == pb.AnalysisParameterKind_ANALYSIS_PARAMETER_KIND_UNSPECIFIED {
					t.Errorf("%s: the API lacks the kind of %s", d.Command(), p.GetName())
				}
			}
		}
	}
}

func TestABriefFitsInOneMessage(t *testing.T) {
	long := strings.Repeat("é\xff", 1000)
	var s analysis.Summary
	name := analysis.Key(long)
	for range 1000 {
		s.Labels = append(s.Labels, analysis.Label{Name: name, Label: long, Unit: long})
		s.Findings, s.Warnings = append(s.Findings, analysis.Finding{Label: long, Text: long}), append(s.Warnings, long)
	}
	if encoded, err := proto.Marshal(jobs.Brief(s)); err != nil || len(encoded) > 600<<10 {
		t.Errorf("%d bytes: %v", len(encoded), err)
	}
}

func TestTallyRefuses(t *testing.T) {
	for _, paths := range [][]string{
		{""}, {"."}, {".."}, {"../a"}, {"a/../../b"}, {"/a"}, {"a//b"}, {"a/"}, {`..\a`}, {"a\x00"}, {"a\n"}, {"\xff"},
		{strings.Repeat("a", 256)}, {strings.Repeat("a/", 16) + "a"}, {"a", "a"}, {"a", "a/b/c"}, {"a/b/c", "a/b"},
	} {
		var (
			tally jobs.Tally
			err   error
		)
		for _, path := range paths {
			if err != nil {
				t.Errorf("%q: refused too soon: %v", paths, err)
			}
			err = tally.Add(&pb.FilePiece{Path: path})
		}
		if err == nil {
			t.Errorf("%q is accepted", paths)
		}
	}
	for _, full := range []jobs.Tally{{Files: 1, Bytes: jobs.MaxUploadBytes}, {Files: jobs.MaxUploadFiles + 1}} {
		if full.Add(&pb.FilePiece{Content: []byte{0}}) == nil {
			t.Errorf("%+v takes more", full)
		}
	}
}

// Whatever the paths, nothing is written outside the folder, and all that a tally accepts is written.
func FuzzUnpack(f *testing.F) {
	f.Add("ct/1.dcm", "ct/2.dcm")
	f.Add("a", "../b")
	f.Add("a", "a/b")
	f.Add("", "a")
	f.Fuzz(func(t *testing.T, first, second string) {
		outer, isAccepted := t.TempDir(), true
		var tally jobs.Tally
		pieces := []*pb.FilePiece{{Path: first, Content: []byte("1")}, {Path: second, Content: []byte("2")}}
		for _, piece := range pieces {
			isAccepted = isAccepted && tally.Add(piece) == nil
		}
		err := jobs.Unpack(filepath.Join(outer, "in"), func(yield func(*pb.FilePiece, error) bool) {
			_ = yield(pieces[0], nil) && yield(pieces[1], nil)
		})
		if entries, _ := os.ReadDir(outer); len(entries) != 1 {
			t.Fatalf("the folder has %v beside it", entries)
		}
		if content, _ := os.ReadFile(filepath.Join(outer, "in", first)); isAccepted && (err != nil || !strings.HasPrefix(string(content), "1")) {
			t.Fatalf("got %q, %v", content, err)
		}
	})
}
