package nn

import "math"

const (
	// diceSmoothing, in pixels, keeps a speck from weighing as much as a whole region.
	diceSmoothing = 1
	// absentShare of the picture is the smoothing of a class that is not in it. With less,
	// a false region has no slope to shrink by, and the network finds one in every picture.
	absentShare = 0.02
)

// loss is the mean cross-entropy, plus diceWeight times the mean of one less the soft
// Dice (Milletari and others, 2016) of each class but the background.
// It sets the slopes of the logits and of their biases.
func (p *pass) loss(biasSlopes []float32, classes []uint8, diceWeight float64) (loss float64) {
	side, n := p.shape.Side, p.shape.Classes
	pixels := float64(side * side)
	var shared, predicted, marked [MaxClasses]float64
	for i, class := range classes {
		pixel := p.probabilities[i*n:][:n]
		for c, probability := range pixel {
			predicted[c] += float64(probability)
		}
		shared[class] += float64(pixel[class])
		marked[class]++
		loss -= math.Log(float64(pixel[class])) / pixels
	}
	// Dice's slope along a class's probability is anywhere[c], plus inside[c] where the class is marked.
	var anywhere, inside [MaxClasses]float32
	for c := 1; c < n; c++ {
		smoothing := float64(diceSmoothing)
		if marked[c] == 0 {
			smoothing = absentShare * pixels
		}
		weight, total := diceWeight/float64(n-1), predicted[c]+marked[c]+smoothing
		dice := (2*shared[c] + smoothing) / total
		loss += weight * (1 - dice)
		anywhere[c], inside[c] = float32(weight*dice/total), float32(-2*weight/total)
	}
	clear(biasSlopes)
	perPixel := float32(1 / pixels)
	for i, class := range classes {
		pixel, slopes := p.probabilities[i*n:][:n], unfolded(p.logits.slope, i%side, i/side, n)
		expected := pixel[class] * inside[class]
		for c, probability := range pixel {
			expected += probability * anywhere[c]
		}
		for c, probability := range pixel {
			slopes[c] = probability * (anywhere[c] - expected + perPixel)
		}
		slopes[class] += pixel[class]*inside[class] - perPixel
		add(biasSlopes, slopes)
	}
	return loss
}
