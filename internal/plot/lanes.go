package plot

import "math"

// Lanes shows which category of the vertical axis holds at each of many even
// steps, such as the room in each second. Where steps share a pixel column, a
// lane is as thick as its share of them, so a week is as true as a minute.
type Lanes struct {
	// States has each step's category, or −1 for none.
	States []int
	// X is where the first step starts and the last ends.
	X Range
	// Colours has one for each category. States beyond it are not drawn.
	Colours []Colour
}

func (l Lanes) keys() []key        { return nil }
func (l Lanes) extent(x, _ *reach) { x.include(l.X.Min, l.X.Max) }

func (l Lanes) draw(c *canvas, x, y scale) {
	if !l.X.isSpan() || len(l.States) == 0 {
		return
	}
	left, right := x.at(l.X.Min), x.at(l.X.Max)
	columns := int(max(min(math.Abs(right-left), float64(len(l.States)), 4*figureWidth), 1))
	edge := func(column int) px { return px(left + (right-left)*float64(column)/float64(columns)) }
	for lane, colour := range l.Colours {
		c.printf(`<path fill="%v" d="`, colour)
		from, thickness := 0, 0.0
		for column := 0; column <= columns; column++ {
			var next float64
			if column < columns {
				next = 0.8 * share(l.States[column*len(l.States)/columns:(column+1)*len(l.States)/columns], lane)
			}
			if next == thickness {
				continue
			}
			if middle := float64(lane); thickness > 0 {
				c.printf("M%v %vH%vV%vH%vz", edge(from), px(y.at(middle-thickness/2)), edge(column), px(y.at(middle+thickness/2)), edge(from))
			}
			from, thickness = column, next
		}
		c.printf(`"/>`)
	}
}

func share(states []int, wanted int) (part float64) {
	for _, state := range states {
		if state == wanted {
			part++
		}
	}
	return part / float64(len(states))
}
