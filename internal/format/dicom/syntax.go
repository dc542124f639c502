package dicom

import (
	"errors"
	"fmt"
	"strings"
)

const (
	syntaxRoot = "1.2.840.10008.1.2"
	deflated   = syntaxRoot + ".1.99"
	convert    = "convert it with `gdcmconv --raw IN.dcm OUT.dcm`, or export it uncompressed"
)

// packing is the way that pixels are stored.
type packing int

const (
	native packing = iota
	// framed is native, with each frame in an item of its own.
	framed
	runLength
	// jpegFamily includes JPEG-LS. A stream's own markers tell its process.
	jpegFamily
	wavelets
)

func packingOf(syntax string, pixels element) (packing, error) {
	if pixels.length != undefinedLength {
		return native, nil
	}
	suffix, _ := strings.CutPrefix(syntax, syntaxRoot)
	name := "a way that the header does not name, or that is a maker's own"
	switch suffix {
	case ".1.98":
		return framed, nil
	case ".5":
		return runLength, nil
	case ".4.50", ".4.51", ".4.55", ".4.57", ".4.70", ".4.80", ".4.81":
		return jpegFamily, nil
	case "", ".1", ".2", ".1.99":
		return 0, errors.New("the file is damaged: its pixels are not compressed, yet declare no length; copy or export it again")
	case ".4.90", ".4.91":
		return wavelets, nil
	case ".4.92", ".4.93":
		name = "JPEG 2000 Part 2"
	case ".4.201", ".4.202", ".4.203":
		name = "High-Throughput JPEG 2000"
	case ".4.110", ".4.111", ".4.112":
		name = "JPEG XL"
	default:
		if strings.HasPrefix(suffix, ".4.10") {
			return 0, errors.New("this is an MPEG or HEVC video, which is not read; export the frames that you need as pictures")
		}
	}
	return 0, fmt.Errorf("the pixels are compressed with %s, which is not read; %s", name, convert)
}
