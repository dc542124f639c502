package lsl

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// Scope is how far a search goes, and from how far an outlet can be reached.
type Scope uint8

// The scopes that liblsl calls by the same names.
const (
	// Machine uses 127.0.0.1 alone.
	Machine Scope = iota
	// Link broadcasts and multicasts on the local network.
	Link
	// Site also multicasts across routers.
	Site
)

// ParseScope reads "machine", "link" or "site".
func ParseScope(name string) (Scope, error) {
	if at := slices.Index([]string{"machine", "link", "site"}, name); at >= 0 {
		return Scope(at), nil
	}
	return Machine, fmt.Errorf("%q is not a scope; use machine, link or site", name)
}

// DefaultPorts are liblsl's: one for discovery, and 32 for outlets.
const DefaultPorts = "16571-16603"

const maxPorts = 256

var (
	loopback   = netip.MustParseAddr("127.0.0.1")
	broadcast  = netip.MustParseAddr("255.255.255.255")
	linkGroups = []netip.Addr{netip.MustParseAddr("224.0.0.1"), netip.MustParseAddr("224.0.0.183")}
	siteGroup  = netip.MustParseAddr("239.255.172.215")
)

// Network says where streams are sought and offered. The zero Network is this
// machine, with liblsl's ports and session.
type Network struct {
	Scope Scope
	// Peers are hosts to ask directly, whatever the scope.
	Peers []netip.Addr
	// Ports has the discovery port, which outlets share, and then those of which each takes one.
	Ports []uint16
	// Session keeps labs on one network apart.
	Session string
}

// ParsePorts reads a list of ports and ranges, such as DefaultPorts.
func ParsePorts(list string) ([]uint16, error) {
	var ports []uint16
	for part := range strings.SplitSeq(list, ",") {
		from, to, _ := strings.Cut(strings.TrimSpace(part), "-")
		first, _ := strconv.Atoi(from)
		last, _ := strconv.Atoi(cmp.Or(to, from))
		if first < 1 || last < first || last > 65535 || len(ports)+last-first >= maxPorts {
			ports = nil
			break
		}
		for port := first; port <= last; port++ {
			ports = append(ports, uint16(port))
		}
	}
	if len(ports) < 2 {
		return nil, fmt.Errorf("%.80q is not a list of 2 to %d ports; give the discovery port and then the outlets', as in %s", list, maxPorts, DefaultPorts)
	}
	return ports, nil
}

// IsLocal reports whether all traffic stays on this machine.
func (n Network) IsLocal() bool {
	return n.Scope == Machine && !slices.ContainsFunc(n.Peers, func(peer netip.Addr) bool { return !peer.IsLoopback() })
}

func (n Network) session() string { return cmp.Or(n.Session, "default") }

func (n Network) ports() []uint16 {
	if len(n.Ports) > 0 {
		return n.Ports
	}
	ports, _ := ParsePorts(DefaultPorts) // a test reads this constant
	return ports
}

// listenAddr is the address to which sockets are bound.
func (n Network) listenAddr() netip.Addr {
	if n.IsLocal() {
		return loopback
	}
	return netip.IPv4Unspecified()
}

func (n Network) groups() []netip.Addr {
	switch n.Scope {
	case Link:
		return linkGroups
	case Site:
		return append(slices.Clone(linkGroups), siteGroup)
	default:
		return nil
	}
}

// targets lists where a search is sent. A host is asked on every port, since
// only one of its outlets gets a datagram that is sent to the shared one.
func (n Network) targets() []netip.AddrPort {
	var targets []netip.AddrPort
	ports := n.ports()
	for _, host := range append([]netip.Addr{loopback}, n.Peers...) {
		for _, port := range ports {
			targets = append(targets, netip.AddrPortFrom(host, port))
		}
	}
	if n.Scope != Machine {
		for _, group := range append([]netip.Addr{broadcast}, n.groups()...) {
			targets = append(targets, netip.AddrPortFrom(group, ports[0]))
		}
	}
	return targets
}
