// Package lsl speaks the Lab Streaming Layer's protocol 1.10 over IPv4: it finds
// streams, reads them on this process's clock, and offers streams of its own.
//
// It follows the behaviour of liblsl (Kothe and others, github.com/sccn/liblsl).
// The protocol has no authentication, so nothing that a peer states is trusted
// beyond the limits below, and the zero Network stays on this machine.
//
// An Outlet is safe for concurrent use. An Inlet belongs to one goroutine.
package lsl

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"net/netip"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on what a peer may state or send.
const (
	MaxChannels = 4096
	MaxRateHz   = 1e6
	// MaxTextBytes bounds all the strings of one sample together.
	MaxTextBytes = 64 << 10
	MaxInfoBytes = 4 << 20
	// MaxStreams bounds the answer to one search.
	MaxStreams = 1024

	maxNameRunes = 200
)

// Channel describes one value of a sample. Either field may be empty.
type Channel struct {
	Label string `xml:"label"`
	Unit  string `xml:"unit"`
}

// Info describes a stream.
type Info struct {
	Name, Type string
	// SourceID names the device, and outlives a restart of its program.
	SourceID string
	Format   Format
	// RateHz is the nominal rate, or 0 for an irregular stream.
	RateHz float64
	// Channels has an entry for each channel. A search leaves the entries empty.
	Channels []Channel

	// An outlet fills in the rest.
	UID, Session, Hostname string
	// Data and Service are the outlet's TCP and UDP addresses.
	Data, Service netip.AddrPort

	createdAt, version float64
}

// infoXML has every element that liblsl insists on, in its order.
type infoXML struct {
	XMLName       xml.Name `xml:"info"`
	Name          string   `xml:"name"`
	Type          string   `xml:"type"`
	ChannelCount  int      `xml:"channel_count"`
	Format        string   `xml:"channel_format"`
	SourceID      string   `xml:"source_id"`
	RateHz        decimal  `xml:"nominal_srate"`
	Version       decimal  `xml:"version"`
	CreatedAt     decimal  `xml:"created_at"`
	UID           string   `xml:"uid"`
	Session       string   `xml:"session_id"`
	Hostname      string   `xml:"hostname"`
	V4Address     string   `xml:"v4address"`
	V4DataPort    uint16   `xml:"v4data_port"`
	V4ServicePort uint16   `xml:"v4service_port"`
	V6Address     string   `xml:"v6address"`
	V6DataPort    uint16   `xml:"v6data_port"`
	V6ServicePort uint16   `xml:"v6service_port"`
	Desc          struct {
		Channels []Channel `xml:"channels>channel"`
	} `xml:"desc"`
}

// decimal is written with no exponent, which XPath's numbers do not have.
type decimal float64

func (d decimal) MarshalText() ([]byte, error) { return []byte(formatNumber(float64(d))), nil }

// marshal gives the full description, or the short one that fits a datagram.
func (i Info) marshal(isFull bool) []byte {
	x := infoXML{
		Name: i.Name, Type: i.Type, ChannelCount: len(i.Channels), Format: string(i.Format), SourceID: i.SourceID,
		RateHz: decimal(i.RateHz), Version: decimal(i.version), CreatedAt: decimal(i.createdAt),
		UID: i.UID, Session: i.Session, Hostname: i.Hostname, V4DataPort: i.Data.Port(), V4ServicePort: i.Service.Port(),
	}
	if isFull {
		x.Desc.Channels = i.Channels
	}
	body, _ := xml.Marshal(x) // it fails only for types that infoXML does not have
	return append([]byte(`<?xml version="1.0"?>`+"\n"), body...)
}

// parseInfo reads a description that came from an address. The address in the
// description is ignored, or a peer could send us to any host.
func parseInfo(data []byte, from netip.Addr) (Info, error) {
	if len(data) > MaxInfoBytes {
		return Info{}, fmt.Errorf("its description is longer than %d MiB", MaxInfoBytes>>20)
	}
	// liblsl passes on whatever bytes a program gave it.
	decoder := xml.NewDecoder(bytes.NewReader(mendLatin1(data)))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	var x infoXML
	if err := decoder.Decode(&x); err != nil {
		return Info{}, fmt.Errorf("its description is not readable: %.200s", printable(err.Error()))
	}
	if x.ChannelCount < 1 || x.ChannelCount > MaxChannels {
		return Info{}, fmt.Errorf("it has %d channels, where 1 to %d are allowed", x.ChannelCount, MaxChannels)
	}
	i := Info{
		Name: printable(x.Name), Type: printable(x.Type), SourceID: printable(x.SourceID), Format: Format(printable(x.Format)),
		RateHz: float64(x.RateHz), Channels: make([]Channel, x.ChannelCount),
		UID: printable(x.UID), Session: printable(x.Session), Hostname: printable(x.Hostname),
		Data: netip.AddrPortFrom(from, x.V4DataPort), Service: netip.AddrPortFrom(from, x.V4ServicePort),
		createdAt: float64(x.CreatedAt), version: float64(x.Version),
	}
	// Labels that do not match the channels one for one could belong to any of them.
	if len(x.Desc.Channels) == len(i.Channels) {
		for k, c := range x.Desc.Channels {
			i.Channels[k] = Channel{Label: printable(c.Label), Unit: printable(c.Unit)}
		}
	}
	if i.UID == "" {
		return Info{}, errors.New("it has no uid")
	}
	return i, i.validate()
}

func (i Info) validate() error {
	switch {
	case i.Name == "":
		return errors.New("it has no name")
	case len(i.Channels) < 1 || len(i.Channels) > MaxChannels:
		return fmt.Errorf("it has %d channels, where 1 to %d are allowed", len(i.Channels), MaxChannels)
	case i.Format != String && i.Format.size() == 0:
		return fmt.Errorf("its channel format %q is unknown", i.Format)
	case math.IsNaN(i.RateHz) || i.RateHz < 0 || i.RateHz > MaxRateHz:
		return fmt.Errorf("its rate of %g Hz is not between 0 and %g", i.RateHz, MaxRateHz)
	}
	return nil
}

// mendLatin1 reads each byte that is not UTF-8 as Latin-1, as in a Windows program's "µV".
func mendLatin1(data []byte) []byte {
	mended := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 {
			r = rune(data[0])
		}
		mended, data = utf8.AppendRune(mended, r), data[size:]
	}
	return mended
}

// printable makes a peer's text fit for one line of a terminal.
func printable(s string) string {
	s = strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, s)
	return strings.TrimSpace(fmt.Sprintf("%.*s", maxNameRunes, strings.TrimSpace(s)))
}
