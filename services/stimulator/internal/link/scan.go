package link

import (
	"errors"
	"iter"
)

var (
	// ErrPartial means that the rest of a frame has yet to come.
	ErrPartial = errors.New("the frame is not whole")
	// ErrDamaged means that bytes are no frame, or fail its check.
	ErrDamaged = errors.New("a frame from the stimulator is damaged; check its cable, and keep it away from the electrodes' leads")
)

// Scanner cuts a stream into frames. It holds at most one partial frame.
type Scanner[Frame any] struct {
	// Parse reads the frame at the start of its bytes, which are never empty,
	// and returns its size. It fails with ErrPartial or ErrDamaged.
	Parse func([]byte) (Frame, int, error)
	held  []byte
}

// Scan yields the frames that data completes, and ErrDamaged once for each
// stretch of bytes that it skips.
func (s *Scanner[Frame]) Scan(data []byte) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		s.held = append(s.held, data...)
		for isSkipping := false; len(s.held) > 0; {
			frame, size, err := s.Parse(s.held)
			if errors.Is(err, ErrPartial) {
				return
			}
			s.held = s.held[max(size, 1):]
			if (err == nil || !isSkipping) && !yield(frame, err) {
				return
			}
			isSkipping = err != nil
		}
	}
}
