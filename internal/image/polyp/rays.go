package polyp

import "math"

// An outline crosses each of some rays from the click at one of some rings. The rings
// widen by a fixed ratio, so that small and large outlines are judged alike.
const (
	// raysSide is the side of the view, in pixels, that all lengths here are for.
	raysSide = 140

	rays       = 48
	rings      = 52
	firstRing  = 3
	ringGrowth = 0.075
	// maxTurn is the most rings that an outline moves from one ray to the next.
	maxTurn = 4
	turns   = 2*maxTurn + 1
)

// What speaks against an outline, at each ray.
const (
	turnCost = 0.25
	// usualRadius is a polyp's, and sizeCost that of the squared log of the ratio to it.
	usualRadius = 30
	sizeCost    = 0.16
	// strayCost is for taking in other colours than the click's, up to a difference of otherHue.
	strayCost = 0.1
	otherHue  = 0.2
	// beyondCost is for each ring past the view's edge.
	beyondCost = 0.3
	// pinCost is for missing a point of the edge that the user gave. With maxPins, it keeps the odds above zero.
	pinCost = 60
	maxPins = 8
)

func radiusOf(ring float64) float64 { return firstRing * math.Exp(ringGrowth*ring) }

func ringOf(radius float64) float64 { return math.Log(radius/firstRing) / ringGrowth }

// along returns the spot at a distance on a ray.
func (s spot) along(ray, distance float64) spot {
	sin, cos := math.Sincos(2 * math.Pi * ray / rays)
	return spot{s.x + distance*cos, s.y + distance*sin}
}

// bearing is the inverse of along. The ray is from 0 to rays.
func (s spot) bearing(to spot) (ray, distance float64) {
	x, y := to.x-s.x, to.y-s.y
	return (math.Atan2(-y, -x) + math.Pi) * rays / (2 * math.Pi), math.Sqrt(x*x + y*y)
}

// odds weighs each step from a ring of one ray to a ring of the next. An outline's odds are the product of its steps'.
type odds [rays][rings][turns]float64

func newOdds(e *evidence, click spot) *odds {
	const nearRings = 16
	var own [2]float64
	for i := range rays * nearRings {
		for c, hue := range e.hues {
			own[c] += e.at(hue, click.along(float64(i/nearRings), radiusOf(float64(i%nearRings)))) / (rays * nearRings)
		}
	}
	o := new(odds)
	for ray := range o {
		var facings [turns]spot
		for turn := range facings {
			tilt := math.Atan(float64(turn-maxTurn) * ringGrowth * rays / (2 * math.Pi))
			facings[turn] = spot{}.along(float64(ray)-tilt*rays/(2*math.Pi), 1)
		}
		var cost float64
		isBeyond := false
		for ring := range rings {
			radius := radiusOf(float64(ring))
			s, score := click.along(float64(ray), radius), func(spot) float64 { return viewEdgeScore }
			switch {
			case isBeyond:
				cost += beyondCost
			case !holds(e.view, s):
				isBeyond = true
			default:
				score = e.scorer(s)
				cost += strayCost * ringGrowth * min(math.Hypot(e.at(e.hues[0], s)-own[0], e.at(e.hues[1], s)-own[1])/otherHue, 1)
			}
			size := math.Log(radius / usualRadius)
			for turn, facing := range facings {
				o[ray][ring][turn] = math.Exp(score(facing) - cost - sizeCost*size*size - turnCost*float64((turn-maxTurn)*(turn-maxTurn)))
			}
		}
	}
	return o
}

// pin all but rules out the outlines that miss a spot.
func (o *odds) pin(click, edge spot) {
	ray, distance := click.bearing(edge)
	wanted := min(max(math.Round(ringOf(distance)), 0), rings-1)
	for ring := range rings {
		off := float64(ring) - wanted
		for turn := range turns {
			o[int(math.Round(ray))%rays][ring][turn] *= math.Exp(-min(pinCost, 15*off*off))
		}
	}
}

// chances holds, for each ray, the chance that the outline crosses it at each ring.
type chances [rays][rings]float64

// chances sums over all closed outlines: forwards and backwards from each ring of the first ray.
func (o *odds) chances() *chances {
	c := new(chances)
	for start := range rings {
		var forwards, backwards [rays + 1][rings]float64
		forwards[0][start], backwards[rays][start] = 1, 1
		for ray := range rays {
			back := rays - 1 - ray
			for ring := range rings {
				for next := max(ring-maxTurn, 0); next <= min(ring+maxTurn, rings-1); next++ {
					forwards[ray+1][next] += forwards[ray][ring] * o[ray][ring][next-ring+maxTurn]
					backwards[back][ring] += backwards[back+1][next] * o[back][ring][next-ring+maxTurn]
				}
			}
		}
		for ray := range c {
			for ring := range rings {
				c[ray][ring] += forwards[ray][ring] * backwards[ray][ring]
			}
		}
	}
	var total float64
	for _, sum := range c[0] {
		total += sum
	}
	for ray := range c {
		for ring := range rings {
			c[ray][ring] /= total
		}
	}
	return c
}

// star is an outline, as its distance from the click on each ray.
type star [rays]float64

// star returns the outline of all that has a given chance of being inside.
func (c *chances) star(chance float64) (s star) {
	for ray := range c {
		ring, beyond := rings-1, 0.0
		for ; ring > 0 && beyond+c[ray][ring] < chance; ring-- {
			beyond += c[ray][ring]
		}
		s[ray] = radiusOf(float64(ring) + 0.5 - min((chance-beyond)/c[ray][ring], 1))
	}
	return s
}

// radius interpolates between the rays.
func (s *star) radius(ray float64) float64 {
	before, part := math.Modf(ray)
	return (1-part)*s[int(before)%rays] + part*s[int(before+1)%rays]
}
