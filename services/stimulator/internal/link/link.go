package link

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/device"
	"github.com/ambula-rehab/ambula/services/stimulator/internal/serialport"
)

const (
	// AnswerWithin is twice the longest that any model's document allows.
	AnswerWithin = 200 * time.Millisecond
	startWithin  = time.Second
	stopTries    = 3
	stopPause    = 50 * time.Millisecond
	// Waits are counted in beats, not read from a clock: after this process was
	// held up, an answer that lies unread is no fault of the device.
	beat = 10 * time.Millisecond
)

var errSilent = errors.New("the stimulator stopped answering; check its cable and its battery")

// Link is an open stimulator.
type Link struct {
	port       *serialport.Port
	limits     stim.Limits
	setup      device.Setup
	heard      chan struct{}
	closing    chan struct{}
	goroutines sync.WaitGroup

	mu       sync.Mutex // guards the fields below, and writes to the port, which do not block
	protocol Protocol
	quiet    time.Duration // since the latest request, in whole beats
	sentAt   time.Time     // of the latest request
	fault    error
	// isLive is set from the end of Open to the start of Close: while faults go to OnFault.
	isLive bool
}

func newLink(port *serialport.Port, p Protocol, limits stim.Limits, s device.Setup) *Link {
	l := &Link{port: port, protocol: p, limits: limits, setup: s, heard: make(chan struct{}, 1), closing: make(chan struct{})}
	l.goroutines.Go(l.read)
	return l
}

// Fire implements device.Device.
func (l *Link) Fire(pulses []stim.Pulse, period time.Duration) error {
	if err := l.setup.Admit(l.limits, pulses); err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case !l.isLive:
		return device.ErrClosed
	case l.fault != nil:
		return l.fault
	case l.protocol.IsOwed():
		return device.ErrBusy
	}
	l.send(l.protocol.Fire(pulses, period))
	return l.fault
}

// Close implements device.Device. It fails unless the device says that it is off.
func (l *Link) Close() error {
	select {
	case <-l.closing:
		return nil
	default:
	}
	defer l.hangUp()
	stop := func() []byte {
		if l.protocol.IsOwed() {
			_ = l.port.Discard() // on a dead port, the write that follows fails too
		}
		l.isLive, l.fault = false, nil
		return l.protocol.Stop()
	}
	// A frame that was cut short may swallow the first stop, and a busy device may refuse it.
	for try := 1; ; try++ {
		if err := l.ask(context.Background(), stop, AnswerWithin); err == nil || try == stopTries {
			return err
		}
		time.Sleep(stopPause)
	}
}

func (l *Link) hangUp() {
	close(l.closing)
	l.mu.Lock()
	if l.protocol.IsOwed() {
		_ = l.port.Discard() // or closing would wait for a line that is held
	}
	l.mu.Unlock()
	_ = l.port.Close() // nothing is left to lose
	l.goroutines.Wait()
}

// ask sends a request and waits for all that it is owed.
func (l *Link) ask(ctx context.Context, request func() []byte, within time.Duration) error {
	l.mu.Lock()
	l.send(request())
	l.mu.Unlock()
	beats := time.NewTicker(beat)
	defer beats.Stop()
	for waited := time.Duration(0); ; {
		l.mu.Lock()
		isOwed, fault := l.protocol.IsOwed(), l.fault
		l.mu.Unlock()
		switch {
		case fault != nil || !isOwed:
			return fault
		case waited >= within:
			return errSilent
		}
		select {
		case <-l.heard:
		case <-beats.C:
			waited += beat
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// send is called with the mutex held.
func (l *Link) send(request []byte) {
	if len(request) == 0 || l.fault != nil {
		return
	}
	l.quiet, l.sentAt = 0, time.Now()
	if err := l.port.Send(request); errors.Is(err, serialport.ErrBlocked) {
		l.fail(fmt.Errorf("%w; check the stimulator and its cable", err))
	} else if err != nil {
		l.fail(unplugged(err))
	}
}

// fail keeps the first fault. It is called with the mutex held.
func (l *Link) fail(err error) {
	if l.fault != nil || err == nil {
		return
	}
	if l.fault = err; l.isLive {
		l.setup.OnFault(err)
	}
}

func unplugged(err error) error {
	return fmt.Errorf("the stimulator was unplugged or switched off (%w)", err)
}

func (l *Link) read() {
	buffer := make([]byte, 4096)
	for {
		n, err := l.port.Read(buffer)
		l.mu.Lock()
		select {
		case <-l.closing:
			l.mu.Unlock()
			return
		default:
		}
		reply, fault := l.protocol.Receive(buffer[:n])
		l.fail(fault)
		l.send(reply)
		if err != nil {
			l.fail(unplugged(err))
		}
		l.mu.Unlock()
		select {
		case l.heard <- struct{}{}:
		default:
		}
		if err != nil {
			return
		}
	}
}

// keepWatch polls a device that gets no pulses, and notices one that falls silent.
func (l *Link) keepWatch() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.isLive = true; l.fault != nil {
		l.setup.OnFault(l.fault)
	}
	l.goroutines.Go(func() {
		beats := time.NewTicker(beat)
		defer beats.Stop()
		for {
			select {
			case <-l.closing:
				return
			case <-beats.C:
				l.watch()
			}
		}
	})
}

func (l *Link) watch() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.isLive || l.fault != nil {
		return
	}
	l.quiet += beat
	switch isOwed := l.protocol.IsOwed(); {
	case isOwed && l.quiet > AnswerWithin:
		l.fail(errSilent)
	case !isOwed && time.Since(l.sentAt) >= l.protocol.PollAfter(): // a watchdog runs on while beats are missed
		l.send(l.protocol.Poll())
	}
}
