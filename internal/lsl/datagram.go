package lsl

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

const maxDatagramBytes = 64 << 10

// search asks the outlets that match a predicate to describe themselves.
type search struct {
	predicate string
	replyPort uint16
	id        string
}

func (s search) marshal() []byte {
	return fmt.Appendf(nil, "%s\r\n%s\r\n%d %s\r\n", askShortInfo, s.predicate, s.replyPort, s.id)
}

func parseSearch(datagram []byte) (search, bool) {
	lines := strings.SplitN(string(datagram), "\n", 3)
	if len(lines) < 3 || strings.TrimSpace(lines[0]) != askShortInfo {
		return search{}, false
	}
	words := strings.Fields(lines[2])
	if len(words) < 2 || len(words[1]) > maxNameRunes {
		return search{}, false
	}
	port, err := strconv.ParseUint(words[0], 10, 16)
	return search{predicate: strings.TrimSpace(lines[1]), replyPort: uint16(port), id: words[1]}, err == nil && port != 0
}

func timeProbe(id int, sent time.Duration) []byte {
	return fmt.Appendf(nil, "%s\r\n%d %s\r\n", askTime, id, formatNumber(sent.Seconds()))
}

// answerTimeProbe echoes a probe's id and time, and adds ours.
func answerTimeProbe(datagram []byte, now time.Duration) ([]byte, bool) {
	words := strings.Fields(string(datagram))
	if len(words) != 3 || words[0] != askTime || len(words[1])+len(words[2]) > maxNameRunes {
		return nil, false
	}
	return fmt.Appendf(nil, " %s %s %s %[3]s", words[1], words[2], formatNumber(now.Seconds())), true
}

// timeReply has the times at which an outlet got a probe and answered it, on its own clock.
type timeReply struct {
	id            int
	got, answered time.Duration
}

func parseTimeReply(datagram []byte) (timeReply, bool) {
	var id int
	var sent, got, answered float64
	if _, err := fmt.Sscan(string(datagram), &id, &sent, &got, &answered); err != nil {
		return timeReply{}, false
	}
	gotAt, isTime := toDuration(got)
	answeredAt, isAlsoTime := toDuration(answered)
	return timeReply{id: id, got: gotAt, answered: answeredAt}, isTime && isAlsoTime && answeredAt >= gotAt
}
