package lsl

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/ambula-rehab/ambula/internal/clock"
)

const (
	// MaxInlets bounds the connections to one outlet.
	MaxInlets = 64
	// maxQueueBytes bounds what waits for one inlet.
	maxQueueBytes = 4 << 20
	// closeGrace lets inlets have the last samples.
	closeGrace = 500 * time.Millisecond
)

// Outlet offers one stream. An inlet gets every sample that is pushed after its
// handshake, unless it falls maxQueueBytes behind.
type Outlet struct {
	info    Info
	network Network
	now     func() time.Duration

	closing context.Context
	close   context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex // guards the fields below, and each queue's bytes
	queues  map[*queue]struct{}
	encoded []byte
	dropped uint64
}

// queue holds the encoded samples that one inlet has yet to be sent.
type queue struct {
	bytes []byte
	grew  chan struct{}
}

// NewOutlet offers a stream with info's name, type, source id, format, rate and channels.
func (n Network) NewOutlet(info Info) (*Outlet, error) { return n.newOutlet(info, clock.Now) }

func (n Network) newOutlet(info Info, now func() time.Duration) (*Outlet, error) {
	if err := info.validate(); err != nil {
		return nil, fmt.Errorf("cannot offer the LSL stream %q: %w", info.Name, err)
	}
	// liblsl lowers the case of headers, and then compares the uid.
	info.UID, info.Session = strings.ToLower(rand.Text()), n.session()
	info.Hostname, _ = os.Hostname() // it may be empty
	info.version, info.createdAt = protocolVersion/100.0, now().Seconds()
	o := &Outlet{info: info, network: n, now: now, queues: map[*queue]struct{}{}}
	o.closing, o.close = context.WithCancel(context.Background())
	if err := o.listen(); err != nil {
		o.Close()
		return nil, fmt.Errorf("cannot offer the LSL stream %q: %w", info.Name, err)
	}
	return o, nil
}

// Info describes the stream as inlets see it.
func (o *Outlet) Info() Info { return o.info }

// Push queues a sample for each inlet, and never waits for one.
func (o *Outlet) Push(s Sample) error {
	values, texts, textBytes := len(o.info.Channels), 0, 0
	if o.info.Format == String {
		values, texts = texts, values
	}
	for _, text := range s.Texts {
		textBytes += len(text)
	}
	if len(s.Values) != values || len(s.Texts) != texts || textBytes > MaxTextBytes {
		return fmt.Errorf("a sample of %q needs %d %s values, and at most %d KiB of text", o.info.Name, len(o.info.Channels), o.info.Format, MaxTextBytes>>10)
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.encoded = appendSample(o.encoded[:0], o.info.Format, s)
	for q := range o.queues {
		if len(q.bytes)+len(o.encoded) > maxQueueBytes {
			o.dropped++
			continue
		}
		q.bytes = append(q.bytes, o.encoded...)
		select {
		case q.grew <- struct{}{}:
		default:
		}
	}
	return nil
}

// Dropped counts the samples that slow inlets have missed.
func (o *Outlet) Dropped() uint64 {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.dropped
}

// Close sends what is queued to inlets that keep up, and ends the stream. It is safe twice.
func (o *Outlet) Close() {
	o.close()
	o.running.Wait()
}

func (o *Outlet) accept(listener net.Listener) {
	places := make(chan struct{}, MaxInlets)
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(searchWave) // out of descriptors, perhaps
			continue
		}
		select {
		case places <- struct{}{}:
			o.running.Go(func() { o.serve(conn); <-places })
		default:
			_ = conn.Close() // the inlet tries again
		}
	}
}

// serve answers one request. A peer that fails is simply dropped.
func (o *Outlet) serve(conn net.Conn) {
	defer conn.Close()
	_ = conn.SetReadDeadline(time.Now().Add(handshakeTimeout))
	defer context.AfterFunc(o.closing, func() { time.AfterFunc(closeGrace, func() { _ = conn.Close() }) })()
	r := bufio.NewReader(conn)
	switch request, _ := readLine(r); {
	case request == askFullInfo:
		_ = conn.SetWriteDeadline(time.Now().Add(handshakeTimeout))
		_, _ = conn.Write(o.info.marshal(true))
	case request == askShortInfo:
		if predicate, err := readLine(r); err == nil && o.info.matches(predicate) {
			_, _ = conn.Write(o.info.marshal(false))
		}
	case strings.HasPrefix(request, askFeed):
		headers, err := readHeaders(r)
		if err != nil {
			return
		}
		if refusal := o.refusal(request, headers); refusal != "" {
			_, _ = fmt.Fprintf(conn, "LSL/%d %s\r\n", protocolVersion, refusal)
			return
		}
		o.feed(conn)
	}
}

func (o *Outlet) refusal(request string, headers map[string]string) string {
	versionText, uid, _ := strings.Cut(strings.TrimPrefix(request, askFeed), " ")
	version, _ := strconv.Atoi(versionText)
	switch {
	case version < protocolVersion || version/100 > protocolVersion/100 || headers["has-ieee754-floats"] == "0":
		return "505 Version not supported"
	case uid != "" && uid != o.info.UID:
		return "404 Not found"
	}
	return ""
}

func (o *Outlet) feed(conn net.Conn) {
	// The queue is there before the inlet hears that it is ready, so that it misses nothing.
	q := &queue{bytes: feedResponse(o.info), grew: make(chan struct{}, 1)}
	o.mu.Lock()
	o.queues[q] = struct{}{}
	o.mu.Unlock()
	defer func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		delete(o.queues, q)
	}()

	// An inlet says nothing more, so a read ends when it leaves.
	left := make(chan struct{})
	o.running.Go(func() {
		defer close(left)
		_ = conn.SetReadDeadline(time.Time{})
		_, _ = io.Copy(io.Discard, conn)
	})
	var batch []byte
	for {
		isLast := o.closing.Err() != nil
		o.mu.Lock()
		batch, q.bytes = q.bytes, batch[:0]
		o.mu.Unlock()
		if _, err := conn.Write(batch); err != nil || isLast {
			return
		}
		select {
		case <-q.grew:
		case <-o.closing.Done():
		case <-left:
			return
		}
	}
}
