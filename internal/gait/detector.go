package gait

// Detector finds the phases of one leg as its frames arrive. It is a pure
// state machine: the same frames give the same events, at any speed.
//
// It starts idle. Each event is either Idle or the Next of the phase before.
// It is not safe for concurrent use.
type Detector interface {
	// Step takes the leg's next frame and reports the event that it completes,
	// if any. It reads no clock and does not allocate.
	Step(Frame) (Event, bool)
	// Position tells where in the stride the last frame was.
	Position() Position
}

// Detect runs a detector over the frames of one foot.
func Detect(d Detector, frames []Frame) []Event {
	var events []Event
	for _, f := range frames {
		if e, ok := d.Step(f); ok {
			events = append(events, e)
		}
	}
	return events
}
