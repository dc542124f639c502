package bus

import (
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// ErrFull words a store that has no room.
var ErrFull = errors.New("NATS has no room left, and drops nothing to make some; give it more disk, or set --retention")

// IsFull reports whether an error of JetStream's says that a stream or the disk has no room.
func IsFull(err error) bool {
	const insufficientResources, storeFailed = 10023, 10077
	refusal, isRefusal := errors.AsType[*jetstream.APIError](err)
	return isRefusal && (refusal.ErrorCode == insufficientResources || refusal.ErrorCode == storeFailed)
}

// Explain gives the cure for a store that is full, and returns any other error as it is.
func Explain(err error) error {
	if IsFull(err) {
		return fmt.Errorf("%w (%w)", ErrFull, err)
	}
	return err
}
