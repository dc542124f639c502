package plot

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

const (
	fontFamily = "Helvetica, Arial, 'Liberation Sans', sans-serif"
	fontSize   = 13
	ink        = "#1b2733"
	faintInk   = "#4d5b6a"
	gridColour = "#e3e7ec"
)

// canvas collects SVG.
type canvas struct{ bytes.Buffer }

// px prints to a tenth of a pixel, which keeps figures small.
type px float64

func (p px) String() string { return strconv.FormatFloat(math.Round(float64(p)*10)/10, 'f', -1, 64) }

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder cannot fail
	return escaped.String()
}

// textWidth is a guess, near Helvetica's: only the browser knows the font.
func textWidth(text string) float64 {
	var ems float64
	for _, r := range text {
		switch {
		case strings.ContainsRune(" fijlrtI().,:/-’", r):
			ems += 0.3
		case unicode.IsUpper(r) || strings.ContainsRune("mw%", r):
			ems += 0.76
		default:
			ems += 0.56
		}
	}
	return ems * fontSize
}

// shorten cuts text to a width in pixels.
func shorten(text string, width float64) string {
	if textWidth(text) <= width+1 {
		return text
	}
	used := textWidth("…")
	for i, r := range text {
		if used += textWidth(string(r)); used > width {
			return text[:i] + "…"
		}
	}
	return text
}

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format, args...) }

func (c *canvas) text(x, y float64, attributes, text string) {
	c.printf(`<text x="%v" y="%v" %s>%s</text>`, px(x), px(y), attributes, escape(text))
}

// grid draws the lines behind a panel, and the labels in the room to its left.
func (c *canvas) grid(x, y scale, room float64) {
	c.printf(`<path fill="none" stroke="%s" d="`, gridColour)
	for _, t := range x.ticks {
		if !x.named {
			c.printf("M%v 0V%v", px(x.at(t.value)), px(y.length))
		}
	}
	for _, t := range y.ticks {
		if t.label != "" {
			c.printf("M0 %vH%v", px(y.at(t.value)), px(x.length))
		}
	}
	c.printf(`"/>`)
	for _, t := range y.ticks {
		c.text(-7, y.at(t.value)+4.5, `text-anchor="end" fill="`+faintInk+`"`, shorten(t.label, room))
	}
}

// bottomAxis returns the height at which it ends. It stands names upright if
// they would run into each other.
func (c *canvas) bottomAxis(left, top float64, x scale, title string) float64 {
	const longestUpright = 130
	upright := x.named && x.widestLabel()+3 > x.length/float64(len(x.ticks))
	for _, t := range x.ticks {
		at := left + x.at(t.value)
		c.printf(`<path d="M%v %vv5" stroke="%v"/>`, px(at), px(top), Grey)
		if upright {
			c.uprightText(at+4.5, top+9, `text-anchor="end" fill="`+faintInk+`"`, shorten(t.label, longestUpright))
		} else {
			c.text(at, top+19, `text-anchor="middle" fill="`+faintInk+`"`, t.label)
		}
	}
	if upright {
		top += min(x.widestLabel(), longestUpright) + 10
	} else if len(x.ticks) > 0 {
		top += 19
	}
	if title != "" {
		top += 20
		c.text(left+x.length/2, top, `text-anchor="middle" font-weight="600"`, title)
	}
	return top + margin
}

func (c *canvas) uprightText(x, y float64, attributes, text string) {
	c.printf(`<text transform="translate(%v %v)rotate(-90)" %s>%s</text>`, px(x), px(y), attributes, escape(text))
}

func (s scale) widestLabel() (width float64) {
	for _, t := range s.ticks {
		width = max(width, textWidth(t.label))
	}
	return width
}
