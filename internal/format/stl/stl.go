// Package stl writes surfaces as binary STL.
package stl

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// Write writes triangles whose corners run anticlockwise, seen from outside.
// Vertices are in the world of volume.Grid.ToWorld; if that map's determinant is
// negative, it has reversed the corners. The file counts millimetres to the left,
// back and head (LPS), as 3D Slicer expects, and says so in its header.
func Write[Vertex ~[3]Length, Length float32 | float64, Index ~int | ~int32 | ~uint32](w io.Writer, vertices []Vertex, triangles [][3]Index) error {
	out := bufio.NewWriter(w)
	record := fmt.Appendf(nil, "%-80s", "ambula surface, millimetres, SPACE=LPS")
	if _, err := out.Write(binary.LittleEndian.AppendUint32(record, uint32(len(triangles)))); err != nil {
		return err
	}
	for i, triangle := range triangles {
		var corners [3]volume.Vector
		for corner, index := range triangle {
			if int(index) < 0 || int(index) >= len(vertices) {
				return fmt.Errorf("triangle %d names vertex %d of %d", i, index, len(vertices))
			}
			v := vertices[index]
			corners[corner] = volume.Vector{-float64(v[0]), -float64(v[1]), float64(v[2])}
		}
		normal := corners[1].Minus(corners[0]).Cross(corners[2].Minus(corners[0])).Unit()
		record = record[:0]
		for _, v := range [4]volume.Vector{normal, corners[0], corners[1], corners[2]} {
			for _, mm := range v {
				record = binary.LittleEndian.AppendUint32(record, math.Float32bits(float32(mm)))
			}
		}
		if _, err := out.Write(append(record, 0, 0)); err != nil {
			return err
		}
	}
	return out.Flush()
}
