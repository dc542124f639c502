// Package adaptive is the gait-phase detector that needs no thresholds.
// docs/gait.md explains it and gives its results.
//
// Two small state machines follow the leg side by side:
//
//	rotation.go  by the gyroscope, on the foot or the shank
//	loading.go   by the pressures
//
// Each measures the present stride against the person's last few. The
// [Detector] reports the phases of one of them, the gyroscope's where it works,
// and asks the other sensor and the other foot before it lets a walk begin.
// The rest prepares their signals and watches over them:
//
//	gyroscope.go, polarity.go  smoothing, bias and sign of the rotation
//	motion.go                  its turns and rests, and their usual sizes
//	insole.go, footfall.go     span and order of the pressures
//	health.go                  which sensor to believe
//	rhythm.go                  the expected length of each phase
//
// Everything is causal, reads no clock and allocates nothing after [New].
// A Detector is not safe for concurrent use, nor are two that are paired.
package adaptive
