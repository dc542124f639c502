package plot

// key is one entry of a legend.
type key struct {
	name   string
	colour Colour
	mark   mark
}

type mark uint8

const (
	solidLine mark = iota
	dashedLine
	dot
	block
	tint
)

const (
	markWidth = 24
	keyGap    = 14
)

func (k key) width() float64 { return markWidth + textWidth(k.name) + keyGap }

func lineMark(dashed bool) mark {
	if dashed {
		return dashedLine
	}
	return solidLine
}

func (m mark) dashes() string {
	if m == dashedLine {
		return ` stroke-dasharray="5 4"`
	}
	return ""
}

// heading writes a panel's title and, to its right, its legend, on as many rows
// as that takes. It returns the height at which it ends.
func (c *canvas) heading(left, top float64, title string, keys []key) float64 {
	if title == "" && len(keys) == 0 {
		return top
	}
	c.text(left, top+15, `font-weight="600"`, title)
	width := -float64(keyGap)
	for _, k := range keys {
		width += k.width()
	}
	at := max(rightEdge-width, left+textWidth(title)*1.1+keyGap)
	for _, k := range keys {
		if at+k.width()-keyGap > rightEdge+1 {
			at, top = left, top+rowHeight
		}
		c.key(at, top+10.5, k)
		at += k.width()
	}
	return top + rowHeight
}

func (c *canvas) key(x, y float64, k key) {
	switch k.mark {
	case solidLine, dashedLine:
		c.printf(`<path d="M%v %vh18" stroke="%v" stroke-width="2"%s/>`, px(x), px(y), k.colour, k.mark.dashes())
	case dot:
		c.printf(`<circle cx="%v" cy="%v" r="3.5" fill="%v"/>`, px(x+13), px(y), k.colour)
	case block, tint:
		c.printf(`<rect x="%v" y="%v" width="12" height="12" rx="2" fill="%v" fill-opacity="%v"/>`, px(x+6), px(y-6), k.colour, k.mark.opacity())
	}
	c.text(x+markWidth, y+4.5, `fill="`+faintInk+`"`, k.name)
}

// opacity leaves black text readable on a block, and a line on a tint.
func (m mark) opacity() float64 {
	if m == tint {
		return 0.2
	}
	return 0.75
}
