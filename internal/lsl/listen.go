package lsl

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"syscall"

	"golang.org/x/net/ipv4"
)

// listen takes a TCP and a UDP port of the outlet's own, and joins the others on the discovery port.
func (o *Outlet) listen() error {
	addr, ports := o.network.listenAddr(), o.network.ports()
	// A host is searched on the network's ports only, so the service port must be one of them.
	service, err := onFirstFree(addr, ports[1:], func(at netip.AddrPort) (*net.UDPConn, error) {
		return net.ListenUDP("udp4", net.UDPAddrFromAddrPort(at))
	})
	if err != nil {
		return errors.New("every LSL port is taken; close some streams, or give more ports")
	}
	o.closeLater(service)
	data, err := onFirstFree(addr, append(ports[1:len(ports):len(ports)], 0), func(at netip.AddrPort) (*net.TCPListener, error) {
		return net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(at))
	})
	if err != nil {
		return err
	}
	o.closeLater(data)
	o.info.Data, o.info.Service = data.Addr().(*net.TCPAddr).AddrPort(), service.LocalAddr().(*net.UDPAddr).AddrPort()
	o.running.Go(func() { o.accept(data) })
	o.running.Go(func() { o.answer(service, false) })

	// If a program holds the discovery port for itself, the service port still answers.
	config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error { return raw.Control(sharePort) }}
	if shared, err := config.ListenPacket(o.closing, "udp4", netip.AddrPortFrom(addr, ports[0]).String()); err == nil {
		o.closeLater(shared)
		for _, group := range o.network.groups() {
			_ = ipv4.NewPacketConn(shared).JoinGroup(nil, &net.UDPAddr{IP: group.AsSlice()}) // broadcasts arrive without it
		}
		o.running.Go(func() { o.answer(shared.(*net.UDPConn), true) })
	}
	return nil
}

func onFirstFree[Socket io.Closer](addr netip.Addr, ports []uint16, listen func(netip.AddrPort) (Socket, error)) (socket Socket, err error) {
	err = errors.New("there is no port for outlets")
	for _, port := range ports {
		if socket, err = listen(netip.AddrPortFrom(addr, port)); err == nil {
			break
		}
	}
	return socket, err
}

func (o *Outlet) closeLater(socket io.Closer) {
	o.running.Add(1)
	context.AfterFunc(o.closing, func() {
		defer o.running.Done()
		_ = socket.Close() // it only listens
	})
}

// answer serves searches and time probes. A lost answer is asked for again.
func (o *Outlet) answer(conn *net.UDPConn, isShared bool) {
	shortInfo := o.info.marshal(false)
	buffer := make([]byte, maxDatagramBytes)
	for {
		size, from, err := conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		datagram := buffer[:size]
		if reply, ok := answerTimeProbe(datagram, o.now()); ok {
			_, _ = conn.WriteToUDPAddrPort(reply, from)
		}
		ask, ok := parseSearch(datagram)
		switch {
		case !ok:
		case isShared && from.Addr().IsLoopback():
			// Only one of the outlets that share the port gets a search from this
			// machine. It passes the search on to all, and each answers the asker.
			for _, port := range o.network.ports()[1:] {
				if port != o.network.ports()[0] {
					_, _ = conn.WriteToUDPAddrPort(datagram, netip.AddrPortFrom(loopback, port))
				}
			}
		case o.info.matches(ask.predicate):
			_, _ = conn.WriteToUDPAddrPort(append([]byte(ask.id+"\r\n"), shortInfo...), netip.AddrPortFrom(from.Addr(), ask.replyPort))
		}
	}
}
