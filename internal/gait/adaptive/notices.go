package adaptive

import "github.com/ambula-rehab/ambula/internal/gait"

// notices wait to be popped. One frame never gives this many; if nobody pops
// them, the oldest go.
type notices struct {
	waiting [8]gait.Notice
	count   int
}

// Notice pops the oldest notice that is waiting.
func (d *Detector) Notice() (gait.Notice, bool) {
	n := &d.notices
	if n.count == 0 {
		return gait.Notice{}, false
	}
	oldest := n.waiting[0]
	n.count = copy(n.waiting[:], n.waiting[1:n.count])
	return oldest, true
}

func (d *Detector) tell(text string) {
	n := &d.notices
	if n.count == len(n.waiting) {
		d.Notice()
	}
	n.waiting[n.count] = gait.Notice{Time: d.clock.last, Side: d.side, Text: text}
	n.count++
}
