package region

import (
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
	"github.com/ambula-rehab/ambula/internal/volume/morph"
)

const (
	// leastRoomMM is that of a voxel in any body.
	leastRoomMM = 3
	// clickMM is how far a click may miss.
	clickMM = 5
)

// bodies is the scan's roomy parts, split at their necks. Each is known by its
// peak, the index of its roomiest voxel.
type bodies struct {
	room []float32
	// of gives each voxel's body, or -1.
	of []int32
	// own are those that were clicked as inside. It is nil if the first click is in none.
	own []int32
}

func (b *bodies) isOwn(i int) bool { return b.of[i] >= 0 && slices.Contains(b.own, b.of[i]) }

// isRival reports whether a voxel is well inside another body.
func (b *bodies) isRival(i int) bool {
	return b.of[i] >= 0 && !b.isOwn(i) && b.room[i] > 4 && b.room[i] > 0.7*b.room[b.of[i]]
}

// bodiesOf is a watershed from the peaks of the room downwards.
func bodiesOf(grid *volume.Grid, room []float32, clicks Clicks) bodies {
	b := bodies{room: room, of: slices.Repeat([]int32{-1}, len(room))}
	// A side is 1 for a body with a click inside, and -1 for one with a click outside.
	sides := make([]int8, len(room))
	for _, click := range clicks.Outside {
		sides[b.summit(grid, click)] = -1
	}
	for _, click := range clicks.Inside {
		sides[b.summit(grid, click)] = 1
	}
	var order []uint64
	for i, r := range room {
		if r >= leastRoomMM {
			order = append(order, uint64(math.Float32bits(r))<<32|uint64(i))
		}
	}
	slices.Sort(order)
	for _, key := range slices.Backward(order) {
		b.flood(int32(uint32(key)), neighbours(grid, int(uint32(key))), sides)
	}
	for _, key := range order {
		b.of[uint32(key)] = b.peak(int32(uint32(key)))
	}
	for n, click := range clicks.Inside {
		if body := b.of[b.summit(grid, click)]; body >= 0 {
			b.own = append(b.own, body)
		} else if n == 0 {
			break
		}
	}
	return b
}

// flood gives a voxel to the body uphill of it, and joins those that meet there with no neck.
func (b *bodies) flood(i int32, around [6]int32, sides []int8) {
	uphill := i
	for _, j := range around {
		if b.of[j] >= 0 && (uphill == i || b.room[j] > b.room[uphill]) {
			uphill = j
		}
	}
	b.of[i] = uphill
	for _, j := range around {
		if b.of[j] < 0 {
			continue
		}
		high, low := b.peak(i), b.peak(j)
		if b.room[high] < b.room[low] {
			high, low = low, high
		}
		isLobe := b.room[i] >= 0.55*b.room[high]
		isShoulder := b.room[i] >= 0.85*b.room[low] && b.room[i] >= 0.25*b.room[high]
		if (isLobe || isShoulder) && sides[high]*sides[low] >= 0 {
			b.of[low] = high
			sides[high] |= sides[low]
		}
	}
}

func (b *bodies) peak(i int32) int32 {
	for b.of[i] != i {
		b.of[i] = b.of[b.of[i]]
		i = b.of[i]
	}
	return i
}

// summit climbs from the roomiest voxel near a click.
func (b *bodies) summit(grid *volume.Grid, click [3]int) int {
	best := grid.Index(click[0], click[1], click[2])
	for i, isNear := range morph.Ball(*grid, click, clickMM).Labels {
		if isNear != 0 && b.room[i] > b.room[best] {
			best = i
		}
	}
	for from := -1; from != best; {
		from = best
		for _, j := range neighbours(grid, from) {
			if b.room[j] > b.room[best] {
				best = int(j)
			}
		}
	}
	return best
}
