package polyp

import (
	"context"
	"math"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/chanvese"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

// paperSide is the side of the view, in pixels, for the paper's method.
const paperSide = 280

// enhanced is the paper's preparation of the luma: less noise, even light, and more contrast.
func (f *frame) enhanced() []float32 {
	luma := (&volume.Image{Grid: f.Grid, Channels: f.colours[:], IsColour: true}).Grey()
	luma = f.patched(luma, morph.Erode(f.view, 3))
	for i, v := range luma {
		luma[i] = float32(math.Log(float64(v) + 0.04))
	}
	luma = denoised(luma, f.Size[0])
	for i, v := range luma {
		luma[i] = float32(math.Exp(float64(v)))
	}
	// The disc is larger than most polyps, so that they stay.
	return equalised(topHat(luma, f.Size[0], paperSide/3), f.Size[0])
}

// activeContour lets Chan and Vese's contour move from a circle, and keeps its largest part there.
func (f *frame) activeContour(ctx context.Context, luma []float32, click spot, radius float64, s chanvese.Settings) (*volume.Mask, error) {
	circle := morph.Ball(f.Grid, [3]int{int(math.Round(click.x)), int(math.Round(click.y)), 0}, radius)
	found, err := chanvese.Segment(ctx, circle, s, luma)
	if err != nil {
		return nil, err
	}
	return morph.FillHoles(morph.Largest(morph.Touching(morph.And(found, f.view), circle))), nil
}
