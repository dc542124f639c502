package lsl

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/ipv4"
)

const (
	// searchWave is how long answers are awaited before the search is sent again.
	searchWave = 200 * time.Millisecond
	siteHops   = 24
)

// ErrNotFound means that no stream in reach is the one wanted.
var ErrNotFound = errors.New("no such LSL stream is in reach")

// List returns the streams that answer before ctx ends, by name.
func (n Network) List(ctx context.Context) ([]Info, error) {
	return n.search(ctx, func([]Info) bool { return false })
}

// Find waits, until ctx ends, for the one stream that a user names: by its name,
// or by fields of its description, as in "type=EMG,hostname=lab2".
func (n Network) Find(ctx context.Context, wanted string) (Info, error) {
	return n.findOne(ctx, wanted, func(i Info) bool { return i.isCalled(wanted) })
}

func (i Info) isCalled(wanted string) bool {
	if i.Name == wanted {
		return true
	}
	for part := range strings.SplitSeq(wanted, ",") {
		name, want, _ := strings.Cut(part, "=")
		if got, ok := i.field(strings.TrimSpace(name)); !ok || got != strings.TrimSpace(want) {
			return false
		}
	}
	return true
}

func (n Network) findOne(ctx context.Context, wanted string, isWanted func(Info) bool) (Info, error) {
	all, err := n.search(ctx, func(streams []Info) bool { return slices.ContainsFunc(streams, isWanted) })
	if err != nil {
		return Info{}, err
	}
	switch found := slices.DeleteFunc(slices.Clone(all), func(i Info) bool { return !isWanted(i) }); len(found) {
	case 0:
		return Info{}, fmt.Errorf("%w: %.200q is not among %s", ErrNotFound, wanted, names(all))
	case 1:
		return found[0], nil
	default:
		// Either could be on another person's foot.
		return Info{}, fmt.Errorf("%d LSL streams match %.200q; close the others, or choose by source_id=, hostname= or uid=, as in uid=%s", len(found), wanted, found[0].UID)
	}
}

func names(streams []Info) string {
	const most = 12
	if len(streams) == 0 {
		return "the streams that answer, for none does"
	}
	var quoted []string
	for _, i := range streams[:min(most, len(streams))] {
		quoted = append(quoted, fmt.Sprintf("%q", i.Name))
	}
	if len(streams) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(streams)-most)
	}
	return strings.Join(quoted, ", ")
}

// search asks in waves, until ctx ends or the answers so far are enough.
func (n Network) search(ctx context.Context, isEnough func([]Info) bool) ([]Info, error) {
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.AddrPortFrom(n.listenAddr(), 0)))
	if err == nil && n.Scope == Site {
		err = ipv4.NewPacketConn(conn).SetMulticastTTL(siteHops)
	}
	if conn != nil {
		defer conn.Close()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot search for LSL streams: %w", err)
	}
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	// Streams are chosen here, so no user's text has to be quoted for XPath.
	ask := search{replyPort: conn.LocalAddr().(*net.UDPAddr).AddrPort().Port(), id: rand.Text()}
	found := map[string]Info{}
	var streams []Info
	for ctx.Err() == nil && !isEnough(streams) {
		for _, target := range n.targets() {
			_, _ = conn.WriteToUDPAddrPort(ask.marshal(), target) // a network may be down, and the others up
		}
		n.collect(conn, ask.id, found)
		streams = slices.SortedFunc(maps.Values(found), func(a, b Info) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.UID, b.UID)) })
	}
	return streams, nil
}

// collect adds one wave's answers to found, by uid.
func (n Network) collect(conn *net.UDPConn, id string, found map[string]Info) {
	_ = conn.SetReadDeadline(time.Now().Add(searchWave)) // it fails only when the read will
	datagram := make([]byte, maxDatagramBytes)
	for {
		size, from, err := conn.ReadFromUDPAddrPort(datagram)
		if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, net.ErrClosed) {
			return
		}
		body, isAnswer := bytes.CutPrefix(datagram[:size], []byte(id+"\r\n"))
		if !isAnswer || len(found) >= MaxStreams {
			continue
		}
		if info, err := parseInfo(body, from.Addr().Unmap()); err == nil && info.Session == n.session() && found[info.UID].UID == "" {
			found[info.UID] = info
		}
	}
}
