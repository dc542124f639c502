package command

import (
	"runtime/debug"
	"testing"
)

func TestEachKindOfBuildKnowsItsVersion(t *testing.T) {
	const pseudo = "v1.2.1-0.20260102030405-0123456789ab+dirty"
	for name, c := range map[string]struct{ linked, linkedCommit, module, revision, version, commit string }{
		"a release":  {linked: "v1.2.0", linkedCommit: "abc", module: "(devel)", version: "v1.2.0", commit: "abc"},
		"go install": {module: "v1.2.0", version: "v1.2.0"},
		"go build":   {module: pseudo, revision: "0123456789abcdef", version: pseudo, commit: "0123456789abcdef"},
		"go run":     {module: "(devel)", version: "devel"},
		"no module":  {version: "devel"},
	} {
		info := &debug.BuildInfo{Main: debug.Module{Version: c.module}, Settings: []debug.BuildSetting{{Key: "vcs", Value: "git"}, {Key: "vcs.revision", Value: c.revision}}}
		if got := describeBuild(c.linked, c.linkedCommit, info); got.Version != c.version || got.Commit != c.commit {
			t.Errorf("%s: %+v", name, got)
		}
	}
}
