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

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format, args...) }

func (c *canvas) text(x, y float64, attributes, text string) {
	c.printf(`<text x="%v" y="%v" %s>%s</text>`, px(x), px(y), attributes, escape(text))
}

func (c *canvas) grid(x, y scale) {
	c.printf(`<path fill="none" stroke="%s" d="`, gridColour)
	for _, t := range x.ticks {
		c.printf("M%v 0V%v", px(x.at(t.value)), px(y.length))
	}
	for _, t := range y.ticks {
		if t.label != "" {
			c.printf("M0 %vH%v", px(y.at(t.value)), px(x.length))
		}
	}
	c.printf(`"/>`)
	for _, t := range y.ticks {
		c.text(-7, y.at(t.value)+4.5, `text-anchor="end" fill="`+faintInk+`"`, t.label)
	}
}

// bottomAxis returns the height at which it ends.
func (c *canvas) bottomAxis(left, top float64, x scale, title string) float64 {
	for _, t := range x.ticks {
		at := left + x.at(t.value)
		c.printf(`<path d="M%v %vv5" stroke="%v"/>`, px(at), px(top), Grey)
		c.text(at, top+19, `text-anchor="middle" fill="`+faintInk+`"`, t.label)
	}
	c.text(left+x.length/2, top+39, `text-anchor="middle" font-weight="600"`, title)
	return top + 39 + margin
}
