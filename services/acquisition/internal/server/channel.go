package server

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/sensor"
	"github.com/ambula-rehab/ambula/services/acquisition/internal/source"
)

const (
	// gatherFor makes one message of a block of samples.
	gatherFor  = 4 * time.Millisecond
	maxInBlock = 4096
)

// liveChannel publishes one channel of a session's first sensor. It is safe for concurrent use.
type liveChannel struct {
	sensorID string
	index    int
	publish  func([]byte)

	mu    sync.Mutex // guards block, and keeps messages in order
	block *pb.LiveSamples
}

// findChannel takes a label, a number from 1, or nothing for the first.
func findChannel(one source.Described, choice string) (int, error) {
	channels, choice := one.Description.Channels, strings.TrimSpace(choice)
	at := slices.IndexFunc(channels, func(c sensormap.Channel) bool { return choice == "" || strings.EqualFold(c.Label, choice) })
	if number, err := strconv.Atoi(choice); at < 0 && err == nil && number <= len(channels) {
		at = number - 1
	}
	if at >= 0 {
		return at, nil
	}
	var labels []string
	for _, c := range channels[:min(len(channels), 32)] {
		labels = append(labels, c.Label)
	}
	return 0, fmt.Errorf("sensor %s has no channel %q; use a number from 1 to %d, or one of: %s", one.ID, signal.Shorten(choice), len(channels), strings.Join(labels, ", "))
}

func newLiveChannel(src source.Source, publish func([]byte)) *liveChannel {
	if src.LiveChannel == nil {
		return nil
	}
	one, index := src.Sensors[0], *src.LiveChannel
	return &liveChannel{
		sensorID: one.ID, index: index, publish: publish,
		block: &pb.LiveSamples{Channel: signalInfo(one.ID, one.Description).GetChannels()[index], ZeroNs: int64(src.Zero), Origin: wire.Origin(src.Origin)},
	}
}

func (c *liveChannel) add(sensorID string, at time.Duration, s sensor.Sample) {
	if c == nil || sensorID != c.sensorID || c.index >= len(s.Values) {
		return
	}
	c.mu.Lock()
	b := c.block
	b.TimesNs, b.Values, b.ArrivedNs = append(b.TimesNs, int64(at)), append(b.Values, s.Values[c.index]), int64(s.Due)
	count := len(b.GetValues())
	c.mu.Unlock()
	switch count {
	case 1:
		time.AfterFunc(gatherFor, c.flush)
	case maxInBlock:
		c.flush()
	}
}

func (c *liveChannel) flush() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if data, err := proto.Marshal(c.block); err == nil && len(c.block.GetValues()) > 0 {
		c.publish(data)
	}
	c.block.TimesNs, c.block.Values = c.block.GetTimesNs()[:0], c.block.GetValues()[:0]
}
