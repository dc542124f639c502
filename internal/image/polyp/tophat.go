package polyp

import (
	"math"
	"slices"
)

// topHat returns how far each sample stands above what a disc can reach from below.
func topHat(samples []float32, width, radius int) []float32 {
	// Dilating is eroding the negative.
	opened := eroded(samples, width, radius)
	for i := range opened {
		opened[i] = -opened[i]
	}
	opened = eroded(opened, width, radius)
	for i, v := range samples {
		opened[i] += v
	}
	return opened
}

// eroded takes the least sample in a disc, as the least over its chords, from the shortest up.
func eroded(samples []float32, width, radius int) []float32 {
	result, chords := slices.Clone(samples), slices.Clone(samples)
	for dy, reach := radius, 0; dy >= 0; dy-- {
		for ; reach < int(math.Sqrt(float64(radius*radius-dy*dy))); reach++ {
			for row := range slices.Chunk(chords, width) {
				left := row[0]
				for x, v := range row {
					row[x], left = min(left, v, row[min(x+1, width-1)]), v
				}
			}
		}
		for above, below := 0, dy*width; below < len(result); above, below = above+1, below+1 {
			result[above], result[below] = min(result[above], chords[below]), min(result[below], chords[above])
		}
	}
	return result
}
