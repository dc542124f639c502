package record

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ambula-rehab/ambula/internal/format/trials"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
	"github.com/ambula-rehab/ambula/internal/stim/protocol"
	"github.com/ambula-rehab/ambula/internal/wire"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

// Sample is one reading of all of a live sensor's channels, as values or as texts.
type Sample struct {
	SensorID string
	Side     gait.Side
	Time     time.Duration
	Values   []float64
	Texts    []string
}

// Sample records a copy of a sample.
func (t *Track) Sample(s Sample) {
	const timeBytes, valueBytes, textBytes = 10, 8, 4
	size := timeBytes + valueBytes*len(s.Values)
	for _, text := range s.Texts {
		size += textBytes + len(text)
	}
	t.Add(size, func(c *pb.Chunk) {
		at := slices.IndexFunc(c.GetSampleBlocks(), func(b *pb.SampleBlock) bool {
			return b.GetSensorId() == s.SensorID && b.GetSide() == wire.Side(s.Side)
		})
		if at < 0 {
			at, c.SampleBlocks = len(c.GetSampleBlocks()), append(c.SampleBlocks, &pb.SampleBlock{SensorId: s.SensorID, Side: wire.Side(s.Side)})
		}
		b := c.GetSampleBlocks()[at]
		b.TimesNs, b.Values, b.Texts = append(b.TimesNs, int64(s.Time)), append(b.Values, s.Values...), append(b.Texts, s.Texts...)
	})
}

// Signals gathers the live sensors' samples, and a protocol's markers and trials,
// from a session's chunks. The zero Signals is ready for use.
type Signals struct {
	infos   []*pb.SignalInfo
	streams []*stream
	markers []signal.Event
	trials  []protocol.Trial
}

type stream struct {
	info     *pb.SignalInfo
	side     pb.Side
	timesS   []float64
	channels []signal.Builder
	markers  []signal.Event
}

// Signal is what one sensor gave, on the clock of the session's frames. Markers are its events.
type Signal struct {
	SensorID string
	// Side is set if the sensor's samples took turns between the feet.
	Side gait.Side
	*signal.Recording
}

// Add takes the next chunk.
func (s *Signals) Add(c *pb.Chunk) error {
	s.infos = append(s.infos, c.GetSignals()...)
	for _, m := range c.GetMarkers() {
		s.markers = append(s.markers, signal.Event{TimeS: time.Duration(m.GetTimeNs()).Seconds(), Label: m.GetText()})
	}
	for _, t := range c.GetTrials() {
		s.trials = append(s.trials, wire.ToTrial(t))
	}
	for _, b := range c.GetSampleBlocks() {
		st := s.streamOf(b)
		if st == nil || len(b.GetValues())+len(b.GetTexts()) != len(b.GetTimesNs())*len(st.channels) || len(b.GetValues()) > 0 && len(b.GetTexts()) > 0 {
			return fmt.Errorf("chunk %d of the recording does not fit the description of sensor %.80q", c.GetIndex(), b.GetSensorId())
		}
		width := len(st.channels)
		for i, text := range b.GetTexts() {
			if text != "" {
				st.markers = append(st.markers, signal.Event{TimeS: time.Duration(b.GetTimesNs()[i/width]).Seconds(), Label: text})
			}
		}
		for i, value := range b.GetValues() {
			if st.channels[i%width].Add(value); i%width == 0 {
				st.timesS = append(st.timesS, time.Duration(b.GetTimesNs()[i/width]).Seconds())
			}
		}
	}
	return nil
}

func (s *Signals) streamOf(b *pb.SampleBlock) *stream {
	for _, st := range s.streams {
		if st.info.GetSensorId() == b.GetSensorId() && st.side == b.GetSide() {
			return st
		}
	}
	for _, info := range s.infos {
		if info.GetSensorId() == b.GetSensorId() {
			s.streams = append(s.streams, &stream{info: info, side: b.GetSide(), channels: make([]signal.Builder, len(info.GetChannels()))})
			return s.streams[len(s.streams)-1]
		}
	}
	return nil
}

// Take returns the sensors that gave anything, by id, and forgets their samples.
// A protocol's markers and trials follow, as if each were a sensor.
func (s *Signals) Take() []Signal {
	var signals []Signal
	for _, st := range s.streams {
		rec := &signal.Recording{Format: st.info.GetName(), Events: st.markers}
		rec.SortEvents()
		if len(st.timesS) > 0 {
			timing := signal.TimingOf(st.timesS)
			for i, c := range st.info.GetChannels() {
				_, unit := signal.SplitName(c.GetLabel())
				if c.GetUnit() != "" {
					unit, _ = signal.ParseUnit(c.GetUnit())
				}
				name := cmp.Or(c.GetLabel(), fmt.Sprintf("channel %d", i+1))
				rec.Channels = append(rec.Channels, &signal.Channel{Name: name, Unit: unit, Timing: timing, Samples: st.channels[i].Samples()})
			}
		}
		signals = append(signals, Signal{SensorID: st.info.GetSensorId(), Side: wire.ToSide(st.side), Recording: rec})
	}
	slices.SortFunc(signals, func(a, b Signal) int { return cmp.Or(cmp.Compare(a.SensorID, b.SensorID), cmp.Compare(a.Side, b.Side)) })
	if markers := (&signal.Recording{Events: s.markers}); len(s.markers) > 0 {
		markers.SortEvents()
		signals = append(signals, Signal{SensorID: "protocol-markers", Recording: markers})
	}
	if len(s.trials) > 0 {
		signals = append(signals, Signal{SensorID: "protocol-trials", Recording: trials.ToRecording(s.trials)})
	}
	s.streams, s.markers, s.trials = nil, nil, nil
	return signals
}

// Join makes one recording. It puts a channel's foot before its name, and its sensor too if two share the name.
func Join(signals []Signal) *signal.Recording {
	all, uses := &signal.Recording{}, map[string]int{}
	for _, s := range signals {
		for _, c := range s.Channels {
			if s.Side != gait.Unstated {
				c.Name = s.Side.String() + " " + c.Name
			}
			uses[strings.ToLower(c.Name)]++
		}
	}
	for _, s := range signals {
		for _, c := range s.Channels {
			if uses[strings.ToLower(c.Name)] > 1 {
				c.Name = s.SensorID + " " + c.Name
			}
			all.Channels = append(all.Channels, c)
		}
		all.Texts, all.Events = append(all.Texts, s.Texts...), append(all.Events, s.Events...)
	}
	all.SortEvents()
	return all
}
