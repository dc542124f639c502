// Package picture reads PNG, JPEG and BMP, and writes PNG.
package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/format/tiff"
	"github.com/ambula-rehab/ambula/internal/volume"
)

// maxHeaderBytes bounds what comes before the size, such as a colour profile.
const maxHeaderBytes = 64 << 20

type codec struct {
	name   string
	magic  string
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
}

var codecs = []codec{
	{"PNG", "\x89PNG\r\n\x1a\n", png.DecodeConfig, png.Decode},
	{"JPEG", "\xff\xd8\xff", jpeg.DecodeConfig, jpeg.Decode},
	{"BMP", "BM", bmp.DecodeConfig, bmp.Decode},
}

func codecOf(head []byte) *codec {
	for i, c := range codecs {
		// A table may start with "BM", but has no zero byte.
		if bytes.HasPrefix(head, []byte(c.magic)) && bytes.IndexByte(head, 0) >= 0 {
			return &codecs[i]
		}
	}
	return nil
}

// Matches reports whether a file starts as a picture.
func Matches(head []byte) bool { return codecOf(head) != nil }

// Open reads the header of a file that Matches.
func Open(f *input.File) (*raster.Source, error) {
	c := codecOf(f.Head())
	if c == nil {
		return nil, input.Cut(io.EOF)
	}
	var header bytes.Buffer
	config, err := c.config(io.TeeReader(io.LimitReader(f, maxHeaderBytes), &header))
	if err != nil {
		return nil, c.explain(err)
	}
	shape := volume.Shape{Size: [3]int{config.Width, config.Height, 1}, Channels: 3}
	const colourTypeAt, greyWithAlpha = 25, 4
	if raster.IsGrey(config.ColorModel) || c.name == "PNG" && header.Bytes()[colourTypeAt] == greyWithAlpha {
		shape.Channels = 1
	}
	_, exif, _ := bytes.Cut(header.Bytes(), []byte("Exif\x00\x00"))
	isTurned := tiff.IsTurned(exif)
	return &raster.Source{Shape: shape, Load: func() (*volume.Image, error) {
		decoded, err := c.decode(io.MultiReader(&header, f))
		if err != nil {
			return nil, c.explain(err)
		}
		m := volume.New(volume.NewGrid(decoded.Bounds().Dx(), decoded.Bounds().Dy(), 1), shape.Channels)
		m.Format, m.IsColour, m.White = c.name, shape.Channels == 3, raster.CopyPicture(m.Channels, decoded)
		if isTurned {
			m.Warnf(raster.TurnedWarning)
		}
		return m, nil
	}}, nil
}

func (c *codec) explain(err error) error {
	return fmt.Errorf("this %s file is cut short, damaged, or of a rare kind (%w); copy it again, or save it as PNG from another program", c.name, err)
}
