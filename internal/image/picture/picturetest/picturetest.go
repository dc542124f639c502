// Package picturetest draws and saves pictures for tests.
package picturetest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// Grey draws a square picture with values from 0 to 255.
func Grey(side int, value func(x, y int) float64) *volume.Image {
	m := volume.New(volume.NewGrid(side, side, 1), 1)
	m.White = 255
	for i := range m.Channels[0] {
		m.Channels[0][i] = float32(value(i%side, i/side))
	}
	return m
}

// Shape draws a square picture in white on black.
func Shape(side int, isInside func(x, y int) bool) *volume.Image {
	return Grey(side, func(x, y int) float64 {
		if isInside(x, y) {
			return 255
		}
		return 0
	})
}

// Save writes a picture as PNG, or a scan as NIfTI, and returns its path.
func Save(tb testing.TB, m *volume.Image) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "picture"+imagefile.PNG)
	if m.White == 0 {
		path = filepath.Join(tb.TempDir(), "scan"+imagefile.NIfTI)
	}
	content, err := imagefile.EncodeImage(path, m)
	if err != nil {
		tb.Fatal(err)
	}
	if err := os.WriteFile(path, content, 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}
