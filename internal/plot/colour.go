package plot

// Colour is a colour as SVG writes it.
type Colour string

// The palette of Okabe and Ito, which people with any common colour blindness
// can tell apart, and a neutral grey.
const (
	Black      Colour = "#000000"
	Orange     Colour = "#e69f00"
	SkyBlue    Colour = "#56b4e9"
	Green      Colour = "#009e73"
	Yellow     Colour = "#f0e442"
	Blue       Colour = "#0072b2"
	Vermillion Colour = "#d55e00"
	Purple     Colour = "#cc79a7"
	Grey       Colour = "#8a94a0"
)

// String returns the colour escaped for an attribute. The zero Colour is Blue.
func (c Colour) String() string {
	if c == "" {
		c = Blue
	}
	return escape(string(c))
}

// NthColour returns the palette's colours in turn, the most distinct first. It
// leaves out Yellow, which is faint on white.
func NthColour(n int) Colour {
	palette := [...]Colour{Blue, Vermillion, Green, Purple, Orange, SkyBlue, Black, Grey}
	return palette[max(n, 0)%len(palette)]
}
