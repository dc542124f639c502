package slices

import "fmt"

// geometry is slices.json: all that it takes to find the voxel under a pixel.
type geometry struct {
	FormatVersion int    `json:"format_version"`
	Size          [3]int `json:"size"`
	Modality      string `json:"modality,omitempty"`
	// Axis is the one along which Files follow each other: 0 x, 1 y, 2 z.
	Axis   int      `json:"axis"`
	Across edge     `json:"across"`
	Down   edge     `json:"down"`
	Files  []string `json:"files"`
}

// edge tells which of the file's axes a picture's columns, or its rows, follow.
type edge struct {
	Axis      int     `json:"axis"`
	IsFlipped bool    `json:"flipped"`
	PixelMM   float64 `json:"pixel_mm"`
	// Towards is the side of the patient at the picture's right, or its bottom, if the file says.
	Towards string `json:"towards,omitempty"`
}

func (s stack) geometry() geometry {
	plane := s.plane(0)
	var edges [2]edge
	for i, axis := range plane.Axes {
		edges[i] = edge{Axis: axis, IsFlipped: plane.IsFlipped[i], PixelMM: plane.PixelMM[i]}
		if d := s.image.Directions()[axis]; s.image.IsOriented && d.IsReversed != plane.IsFlipped[i] {
			edges[i].Towards = [3]string{"left", "back", "feet"}[d.WorldAxis]
		} else if s.image.IsOriented {
			edges[i].Towards = [3]string{"right", "front", "head"}[d.WorldAxis]
		}
	}
	g := geometry{FormatVersion: 1, Size: s.image.Size, Modality: s.image.Modality, Axis: s.axis, Across: edges[0], Down: edges[1]}
	for at := range s.image.Size[s.axis] {
		g.Files = append(g.Files, fmt.Sprintf("slice-%04d.png", at))
	}
	return g
}
