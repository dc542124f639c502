// Package realdata lets tests find the real recordings, which may not be passed
// on and so are not part of the project.
package realdata

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns a file or folder under $AMBULA_TEST_DATA. Without that variable
// the test is skipped, or fails when $AMBULA_TEST_DATA_REQUIRED is set.
func Path(tb testing.TB, elem ...string) string {
	tb.Helper()
	root := os.Getenv("AMBULA_TEST_DATA")
	if root == "" {
		if os.Getenv("AMBULA_TEST_DATA_REQUIRED") != "" {
			tb.Fatal("AMBULA_TEST_DATA is not set, and the real recordings are required")
		}
		tb.Skip("set AMBULA_TEST_DATA to the folder of real recordings to run this test")
	}
	path := filepath.Join(append([]string{root}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		tb.Fatalf("AMBULA_TEST_DATA lacks a file: %v", err)
	}
	return path
}

// Glob returns the files under $AMBULA_TEST_DATA that match, and fails on none.
func Glob(tb testing.TB, pattern string) []string {
	tb.Helper()
	paths, err := filepath.Glob(filepath.Join(Path(tb), pattern))
	if err != nil || len(paths) == 0 {
		tb.Fatalf("AMBULA_TEST_DATA has nothing like %s (%v)", pattern, err)
	}
	return paths
}
