// Package picture reads PNG, JPEG, TIFF and BMP, and writes PNG.
package picture

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const maxBytes = 1 << 30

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
	{"TIFF", "II*\x00", tiff.DecodeConfig, tiff.Decode},
	{"TIFF", "MM\x00*", tiff.DecodeConfig, tiff.Decode},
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
	content, err := f.All(maxBytes)
	if err != nil {
		return nil, err
	}
	config, err := c.config(bytes.NewReader(content))
	if err != nil {
		return nil, c.explain(err)
	}
	shape := volume.Shape{Size: [3]int{config.Width, config.Height, 1}, Channels: channelsOf(config.ColorModel)}
	return &raster.Source{Shape: shape, Load: func() (*volume.Image, error) {
		decoded, err := c.decode(bytes.NewReader(content))
		if err != nil {
			return nil, c.explain(err)
		}
		m := FromPicture(decoded)
		m.Format = c.name
		return m, nil
	}}, nil
}

func (c *codec) explain(err error) error {
	return fmt.Errorf("this %s file is damaged, or of a rare kind (%w); open it in another program and save it as PNG", c.name, err)
}
