package gait

// Origin tells where frames come from. Only live frames follow a person's leg,
// so only they may drive a stimulator that is connected to one.
type Origin uint8

// The zero Origin is unknown, and is never taken for live.
const (
	UnknownOrigin Origin = iota
	Live
	Recorded
	Simulated
)

func (o Origin) String() string {
	switch o {
	case Live:
		return "live"
	case Recorded:
		return "recorded"
	case Simulated:
		return "simulated"
	default:
		return "unknown"
	}
}
