package lsl

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
)

const (
	handshakeTimeout = 5 * time.Second
	// lostAfter is how long an outlet may neither send nor answer a probe.
	lostAfter = 3 * time.Second
	// An outlet is asked to keep this much for us, should we fall behind.
	bufferSeconds    = 60
	minBufferSamples = 10_000
)

// ErrChanged means that a stream came back with other channels, which would be
// misread as the old ones.
var ErrChanged = errors.New("the LSL stream came back with other channels or another rate")

// Inlet reads one stream. It holds no queue: what is not read yet waits in the
// socket and at the outlet, and keeps its time.
type Inlet struct {
	info    Info
	feed    net.Conn
	prober  prober
	decoder *decoder
	slew    slew

	correction, heardAt atomic.Int64
	isSilent            atomic.Bool
	closed              chan struct{}
	closeOnce           sync.Once
	probing             sync.WaitGroup
}

// Open connects to a stream that a search found. ctx bounds only the opening.
func Open(ctx context.Context, found Info) (*Inlet, error) {
	in := &Inlet{closed: make(chan struct{})}
	if err := in.open(ctx, found); err != nil {
		in.Close()
		return nil, fmt.Errorf("cannot open the LSL stream %q at %s: %w", found.Name, found.Data, err)
	}
	in.heardAt.Store(int64(clock.Now()))
	in.probing.Go(in.keepProbing)
	return in, nil
}

func (in *Inlet) open(ctx context.Context, found Info) (err error) {
	if in.info, err = Describe(ctx, found); err != nil {
		return err
	}
	if in.prober.conn, err = net.Dial("udp4", found.Service.String()); err != nil {
		return err
	}
	correction, ok := in.prober.wave()
	if !ok {
		return fmt.Errorf("it answers no time probe; let UDP port %d through its firewall", found.Service.Port())
	}
	in.correction.Store(int64(correction))

	request := feedRequest(in.info, max(minBufferSamples, int(in.info.RateHz*bufferSeconds)))
	in.feed, err = exchange(ctx, found, request, func(conn net.Conn) (err error) {
		in.decoder, err = readFeedResponse(bufio.NewReaderSize(conn, 16<<10), in.info)
		return err
	})
	return err
}

// Describe fetches the labels and units of a stream that a search found.
func Describe(ctx context.Context, found Info) (info Info, err error) {
	switch {
	case found.version*100 < protocolVersion-1:
		return Info{}, errOldProtocol
	case found.Data.Port() == 0 || found.Service.Port() == 0:
		return Info{}, errors.New("it is offered only over IPv6; allow IPv4 in its lsl_api.cfg")
	}
	conn, err := exchange(ctx, found, []byte(askFullInfo+"\r\n"), func(conn net.Conn) error {
		data, err := io.ReadAll(io.LimitReader(conn, MaxInfoBytes+1))
		if err == nil {
			info, err = parseInfo(data, found.Data.Addr())
		}
		if err == nil && info.UID != found.UID {
			err = errors.New("another stream has taken its port")
		}
		return err
	})
	if err != nil {
		return Info{}, err
	}
	info.Data, info.Service = found.Data, found.Service
	return info, conn.Close()
}

// exchange sends a request and has the answer read in good time. It leaves the connection open.
func exchange(ctx context.Context, to Info, request []byte, read func(net.Conn) error) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	conn, err := new(net.Dialer).DialContext(ctx, "tcp4", to.Data.String())
	if err != nil {
		return nil, err
	}
	keep := context.AfterFunc(ctx, func() { _ = conn.Close() })
	if _, err = conn.Write(request); err == nil {
		err = read(conn)
	}
	if !keep() {
		err = fmt.Errorf("it does not answer: %w", ctx.Err())
	}
	if err != nil {
		_ = conn.Close() // the first error is the one to mend
		return nil, err
	}
	return conn, nil
}

// Info describes the stream in full.
func (in *Inlet) Info() Info { return in.info }

// Read waits for the next sample, whose slices the next Read overwrites. After
// an error the inlet is of no more use; see Reopen.
func (in *Inlet) Read() (Sample, error) {
	s, err := in.decoder.next()
	switch {
	case err == nil:
		in.heardAt.Store(int64(clock.Now()))
		s.Time = in.slew.correct(s.Time, time.Duration(in.correction.Load()))
	case in.isSilent.Load():
		err = fmt.Errorf("it has not answered for %s", lostAfter)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("its program closed it")
	}
	return s, err
}

// Close ends a Read that waits. It is safe twice, and from any goroutine.
func (in *Inlet) Close() {
	in.closeOnce.Do(func() {
		close(in.closed)
		for _, conn := range []net.Conn{in.feed, in.prober.conn} {
			if conn != nil {
				_ = conn.Close() // nothing waits to be written
			}
		}
	})
	in.probing.Wait()
}

// keepProbing follows the outlet's clock. It also notices a dead host or a
// pulled cable, which TCP would take minutes to report.
func (in *Inlet) keepProbing() {
	for {
		select {
		case <-in.closed:
			return
		case <-time.After(waveEvery):
		}
		if correction, ok := in.prober.wave(); ok {
			in.correction.Store(int64(correction))
			in.heardAt.Store(int64(clock.Now()))
		} else if clock.Now()-time.Duration(in.heardAt.Load()) > lostAfter {
			in.isSilent.Store(true)
			_ = in.feed.Close() // Read reports it
			return
		}
	}
}

// Reopen waits, until ctx ends, for a lost stream to be offered again, by the
// same outlet or by its restarted program. A stream of the same name from
// another device or host is not taken for it.
func (n Network) Reopen(ctx context.Context, lost Info) (*Inlet, error) {
	found, err := n.findOne(ctx, lost.Name, func(i Info) bool {
		return i.Name == lost.Name && i.Type == lost.Type && i.SourceID == lost.SourceID && i.Hostname == lost.Hostname
	})
	if err != nil {
		return nil, err
	}
	in, err := Open(ctx, found)
	if err != nil {
		return nil, err
	}
	if got := in.Info(); !slices.Equal(got.Channels, lost.Channels) || got.Format != lost.Format || got.RateHz != lost.RateHz {
		in.Close()
		return nil, ErrChanged
	}
	return in, nil
}
