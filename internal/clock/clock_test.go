package clock

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestFloorStaysUnderTheTrueDifferenceAndCloseToIt(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		drift := (random.Float64()*2 - 1) / driftDivisor
		truth := func(now time.Duration) time.Duration { return time.Hour + time.Duration(drift*float64(now)) }
		var floor Floor
		if _, isKnown := floor.At(0); isKnown {
			t.Fatal("the zero Floor knows something")
		}
		for i := range 1000 {
			now, delay := time.Duration(i)*time.Second, time.Duration(random.Int64N(int64(time.Second)))
			if i%5 == 0 {
				delay = time.Millisecond
			}
			floor.Observe(now, truth(now)-delay)
			later := now + 900*time.Millisecond
			if bound, _ := floor.At(later); bound > truth(later) || bound < truth(later)-7*time.Millisecond {
				t.Fatalf("seed %d at %v: %v, and the truth is %v", seed, later, bound, truth(later))
			}
		}
	}
}

func TestBracketHoldsTheTrueDifferenceEvenAfterASleep(t *testing.T) {
	for seed := range uint64(50) {
		random, ahead := rand.New(rand.NewPCG(seed, 0)), time.Hour
		var bracket Bracket
		for i := range 200 {
			if i == 100 {
				ahead -= time.Minute
			}
			asked := time.Duration(i) * 100 * time.Millisecond
			read := asked + time.Duration(random.Int64N(int64(5*time.Millisecond)))
			answered := read + time.Duration(random.Int64N(int64(5*time.Millisecond)))
			bracket.Observe(asked, answered, read+ahead)
			if least, most, _ := bracket.At(answered); least > ahead || most < ahead || i%100 > 50 && most-least > 4*time.Millisecond {
				t.Fatalf("seed %d, reading %d: %v to %v, and the truth is %v", seed, i, least, most, ahead)
			}
		}
	}
}
