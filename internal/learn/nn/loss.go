package nn

import "math"

// diceSmoothing, in pixels, keeps a speck from weighing as much as a whole region.
const diceSmoothing = 1

// loss is the mean cross-entropy, plus diceWeight times the mean of one less the soft
// Dice (Milletari and others, 2016) of each class in the example but the background.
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
	present := 0.0
	for _, count := range marked[1:] {
		present += min(count, 1)
	}
	// Dice's slope along a class's probability is anywhere[c], plus inside[c] where the class is marked.
	var anywhere, inside [MaxClasses]float32
	for c := 1; c < n; c++ {
		if marked[c] > 0 {
			weight, total := diceWeight/present, predicted[c]+marked[c]+diceSmoothing
			dice := (2*shared[c] + diceSmoothing) / total
			loss += weight * (1 - dice)
			anywhere[c], inside[c] = float32(weight*dice/total), float32(-2*weight/total)
		}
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
