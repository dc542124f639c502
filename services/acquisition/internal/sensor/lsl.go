package sensor

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/lsl"
)

const (
	searchFor  = time.Second
	reopenFor  = 6 * time.Second
	maxMarkers = 16
)

type lslDriver struct {
	network lsl.Network
	wanted  string
	// known is the stream that was read before. No other is taken for it.
	known *lsl.Info
}

func (d *lslDriver) run(ctx context.Context, s *Sensor) error {
	inlet, err := d.open(ctx)
	if err != nil {
		return err
	}
	defer inlet.Close()
	defer context.AfterFunc(ctx, inlet.Close)()
	info := inlet.Info()
	if info.Format == lsl.String && (s.IsInsole || s.Map.HasTime() || len(info.Channels) > maxMarkers) {
		return fmt.Errorf("it holds text; give it as a --signal, with no map and at most %d channels", maxMarkers)
	}
	d.known = &info
	description := Description{
		Name: fmt.Sprintf("LSL stream %q", info.Name), RateHz: info.RateHz, Origin: gait.Live, stamps: onOurClock, isSporadic: info.RateHz == 0,
	}
	for _, c := range info.Channels {
		description.Channels = append(description.Channels, sensormap.Channel(c))
	}
	s.connect(description)
	for {
		sample, err := inlet.Read()
		if err != nil {
			return err
		}
		s.take(reading{arrived: clock.Now(), stamp: sample.Time, values: sample.Values, texts: sample.Texts})
	}
}

func (d *lslDriver) open(ctx context.Context) (*lsl.Inlet, error) {
	if d.known != nil {
		search, cancel := context.WithTimeout(ctx, reopenFor)
		defer cancel()
		inlet, err := d.network.Reopen(search, *d.known)
		if !errors.Is(err, lsl.ErrChanged) {
			return inlet, err
		}
		// It is opened as a new stream, and its new description ends the session.
	}
	search, cancel := context.WithTimeout(ctx, searchFor)
	defer cancel()
	found, err := d.network.Find(search, d.wanted)
	if errors.Is(err, lsl.ErrNotFound) && d.network.IsLocal() {
		return nil, fmt.Errorf("%w; start its program, or add --lsl-scope link or --lsl-peer if that runs on another machine", err)
	} else if err != nil {
		return nil, err
	}
	if k := d.known; k != nil && (found.SourceID != k.SourceID || found.Hostname != k.Hostname) {
		return nil, lsl.ErrChanged
	}
	return lsl.Open(ctx, found)
}
