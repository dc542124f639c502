package stl

import (
	"bytes"
	"encoding/binary"
	"io"
	"testing"
)

func TestWriteTurnsToLPS(t *testing.T) {
	var out bytes.Buffer
	vertices := [][3]float64{{1, 2, 3}, {5, 2, 3}, {1, 2, 7}}
	if err := Write(&out, vertices, [][3]int32{{0, 1, 2}}); err != nil {
		t.Fatal(err)
	}
	var file struct {
		Header [80]byte
		Count  uint32
		Facet  [4][3]float32
		_      uint16
	}
	if err := binary.Read(&out, binary.LittleEndian, &file); err != nil || out.Len() > 0 {
		t.Fatal(err, out.Len())
	}
	want := [4][3]float32{{0, 1, 0}, {-1, -2, 3}, {-5, -2, 3}, {-1, -2, 7}}
	if file.Count != 1 || file.Facet != want || !bytes.Contains(file.Header[:], []byte("SPACE=LPS")) {
		t.Errorf("got %+v", file)
	}
	if Write(io.Discard, vertices, [][3]int{{0, 1, 3}}) == nil {
		t.Error("a vertex that is not there was written")
	}
}
