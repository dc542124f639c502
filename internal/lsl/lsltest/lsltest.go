// Package lsltest gives a test an LSL network of its own, on loopback.
package lsltest

import (
	"net"
	"testing"

	"github.com/ambula-rehab/ambula/internal/lsl"
)

// Network returns free ports for six outlets, so that a test neither finds nor
// disturbs the streams of the machine that it runs on.
func Network(t testing.TB) lsl.Network {
	t.Helper()
	var n lsl.Network
	for range 7 {
		conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		n.Ports = append(n.Ports, conn.LocalAddr().(*net.UDPAddr).AddrPort().Port())
	}
	return n
}

// Outlet offers a stream until the test ends.
func Outlet(t testing.TB, n lsl.Network, info lsl.Info) *lsl.Outlet {
	t.Helper()
	outlet, err := n.NewOutlet(info)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(outlet.Close)
	return outlet
}
