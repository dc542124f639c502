package dicom

import (
	"bufio"
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
)

const (
	preambleBytes   = 128
	undefinedLength = 0xFFFF_FFFF
	maxDepth        = 64
	maxValueBytes   = 1 << 20
	maxHeaderBytes  = 512 << 20
	// maxKeptBytes is enough for the functional groups of 32,767 frames.
	maxKeptBytes = 128 << 20
	setBytes     = 400
)

// ErrNoImage is the refusal of a DICOM file that has no pixels.
var ErrNoImage = errors.New("this DICOM file holds no image: it is an index, a report or a plan, or it was cut short; name a file or the folder of an image series")

// Matches reports whether a file starts as DICOM, with its preamble or without.
func Matches(head []byte) bool {
	if hasPreamble(head) {
		return true
	}
	// Bare samples can look like one attribute, but hardly like three in rising order.
	p, last := &parser{Reader: bufio.NewReader(bytes.NewReader(head)), maxBytes: int64(len(head))}, tag(0)
	for range 3 {
		next, _ := p.Peek(6) // the error comes again on reading
		e, err := p.element(sniff(next))
		group := e.tag >> 16
		isInOrder := e.tag > last && (group == 2 || group == 8 || last != 0 && group <= rows>>16)
		if err != nil || !isInOrder || p.skip(e.length) != nil {
			return false
		}
		last = e.tag
	}
	return true
}

func hasPreamble(head []byte) bool {
	return len(head) > preambleBytes && bytes.HasPrefix(head[preambleBytes:], []byte("DICM"))
}

// style is how attributes are written.
type style struct{ isImplicit, isBigEndian bool }

// sniff tells the style from an attribute itself, since files misstate it.
func sniff(head []byte) style {
	isImplicit := len(head) < 6 || !isVR(head[4:6])
	return style{isImplicit, !isImplicit && head[0] == 0 && head[1] != 0}
}

func isVR(b []byte) bool { return b[0] >= 'A' && b[0] <= 'Z' && b[1] >= 'A' && b[1] <= 'Z' }

// element is the start of an attribute, or a mark.
type element struct {
	tag    tag
	vr     string
	length int64
}

// parser reads a file from its start to its pixels.
type parser struct {
	*bufio.Reader
	style
	// maxBytes is the most that the stream can hold.
	offset, maxBytes, keptBytes int64
	isPacked                    bool
}

// parse stops at the first byte of the pixels, and returns their element. With ErrNoImage it returns the rest too.
func parse(f *input.File) (*parser, dataset, element, error) {
	p := &parser{Reader: f.Reader, maxBytes: f.MaxSize, isPacked: f.IsGzipped}
	if hasPreamble(f.Head()) {
		if err := p.skip(preambleBytes + 4); err != nil {
			return nil, nil, element{}, err
		}
	}
	set := dataset{}
	for isMeta := true; ; {
		head, err := p.Peek(6)
		if len(head) < 6 && errors.Is(err, io.EOF) {
			return p, set, element{}, ErrNoImage
		}
		if isMeta {
			if isMeta = bytes.HasPrefix(head, []byte{2, 0}); !isMeta && set.text(transferSyntax) == deflated {
				p.Reader, p.maxBytes, p.isPacked = bufio.NewReader(flate.NewReader(p.Reader)), min(p.maxBytes*1032, input.MaxBytes), true
				head, _ = p.Peek(6) // the error comes again on reading
			}
			p.style = sniff(head)
		}
		e, err := p.element(p.style)
		if err == nil && e.tag.isPixels() {
			return p, set, e, nil
		}
		if err == nil {
			err = p.value(set, e, p.style, 0)
		}
		if err != nil {
			return nil, nil, element{}, err
		}
	}
}

func (p *parser) damaged(what string) error {
	return fmt.Errorf("the file is cut short or damaged near byte %d: %s; copy or export it again", p.offset, what)
}

func (p *parser) read(b []byte) error {
	n, err := io.ReadFull(p, b)
	p.offset += int64(n)
	return input.Cut(err)
}

func (p *parser) skip(n int64) error {
	if p.offset+n > maxHeaderBytes {
		return fmt.Errorf("the header is longer than the limit of %d MiB; export the image without its attachments", maxHeaderBytes>>20)
	}
	skipped, err := p.Discard(int(n))
	p.offset += int64(skipped)
	return input.Cut(err)
}

func (p *parser) element(s style) (element, error) {
	var b [8]byte
	if err := p.read(b[:]); err != nil {
		return element{}, err
	}
	order := raster.Order(s.isBigEndian)
	e := element{tag: tag(order.Uint16(b[:]))<<16 | tag(order.Uint16(b[2:])), length: int64(order.Uint32(b[4:]))}
	if !s.isImplicit && e.tag>>16 != item>>16 && isVR(b[4:]) {
		e.vr, e.length = string(b[4:6]), int64(order.Uint16(b[6:]))
		switch e.vr {
		case "OB", "OD", "OF", "OL", "OV", "OW", "SQ", "SV", "UC", "UN", "UR", "UT", "UV":
			if err := p.read(b[:4]); err != nil {
				return element{}, err
			}
			e.length = int64(order.Uint32(b[:]))
		}
	}
	if e.length != undefinedLength && p.offset+e.length > p.maxBytes {
		return element{}, p.damaged(fmt.Sprintf("an attribute declares %d bytes, more than are left", e.length))
	}
	return e, nil
}

// value keeps an attribute in a set, or skips it. A nil set keeps nothing.
func (p *parser) value(set dataset, e element, s style, depth int) error {
	if e.vr == "UN" {
		s = style{isImplicit: true}
	}
	switch {
	case set != nil && e.tag.isKeptSequence():
		items, err := p.sequence(e, s, depth+1, true)
		set[e.tag] = attribute{items: items}
		return err
	case set != nil && e.tag.isKeptValue():
		if p.keptBytes += e.length; e.length > maxValueBytes || p.keptBytes > maxKeptBytes {
			return p.damaged(fmt.Sprintf("attribute %s declares %d bytes, far more than it can need", e.tag, e.length))
		}
		set[e.tag] = attribute{value: make([]byte, e.length), isBigEndian: s.isBigEndian}
		return p.read(set[e.tag].value)
	case e.length == undefinedLength:
		_, err := p.sequence(e, s, depth+1, false)
		return err
	}
	return p.skip(e.length)
}

func (p *parser) sequence(e element, s style, depth int, isKept bool) (items []dataset, err error) {
	if depth > maxDepth {
		return nil, p.damaged(fmt.Sprintf("sequences are nested more than %d deep", maxDepth))
	}
	for end := p.offset + e.length; p.offset < end; {
		start, err := p.element(s)
		switch {
		case err != nil:
			return nil, err
		case start.tag == endOfSequence:
			return items, nil
		case start.tag != item:
			return nil, p.damaged("a sequence holds something that is not an item")
		case isKept:
			if p.keptBytes += setBytes; p.keptBytes > maxKeptBytes {
				return nil, p.damaged("a sequence has far more items than an image has frames")
			}
			items = append(items, dataset{})
			err = p.item(items[len(items)-1], start, s, depth)
		case start.length == undefinedLength:
			err = p.item(nil, start, s, depth)
		default:
			err = p.skip(start.length)
		}
		if err != nil {
			return nil, err
		}
	}
	return items, nil
}

func (p *parser) item(set dataset, start element, s style, depth int) error {
	for end := p.offset + start.length; p.offset < end; {
		e, err := p.element(s)
		if err != nil || e.tag == endOfItem {
			return err
		}
		if err := p.value(set, e, s, depth); err != nil {
			return err
		}
	}
	return nil
}
