package lsl

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The first lines of requests.
const (
	askShortInfo = "LSL:shortinfo"
	askFullInfo  = "LSL:fullinfo"
	askTime      = "LSL:timedata"
	askFeed      = "LSL:streamfeed/"
)

const (
	protocolVersion = 110
	maxHeaderLines  = 64
	patternTime     = 123456789 * time.Millisecond
)

var errOldProtocol = errors.New("it speaks only protocol 1.00; update its program to liblsl 1.10 or later")

// testPatterns are the two samples that open a feed, to prove that both ends code alike.
func testPatterns(info Info) []Sample {
	base := map[Format]int64{Float64: 1<<24 + 1, Int8: 1, Int16: 1<<8 + 1, Int32: 1<<16 + 1, Int64: 1<<31 + 1}[info.Format]
	var patterns []Sample
	for _, offset := range []int64{4, 2} {
		s := Sample{Time: patternTime}
		for k := range int64(len(info.Channels)) {
			value, sign := base+offset+k, 1-k%2*2
			switch info.Format {
			case String:
				s.Texts = append(s.Texts, strconv.FormatInt((k+10)*sign, 10))
				continue
			case Int8:
				value %= 1<<7 - 1
			}
			s.Values = append(s.Values, float64(value*sign))
		}
		patterns = append(patterns, s)
	}
	return patterns
}

// feedRequest leaves out Value-Size: the server then assumes its own, whereas
// older ones fall back to 1.00 unless it is their size of a C++ string.
func feedRequest(info Info, bufferSamples int) []byte {
	return fmt.Appendf(nil, "%s%d %s\r\n"+
		"Native-Byte-Order: 1234\r\nEndian-Performance: 0\r\nHas-IEEE754-Floats: 1\r\nSupports-Subnormals: 1\r\n"+
		"Data-Protocol-Version: %[2]d\r\nMax-Buffer-Length: %[4]d\r\nMax-Chunk-Length: 0\r\n\r\n",
		askFeed, protocolVersion, info.UID, bufferSamples)
}

func feedResponse(info Info) []byte {
	b := fmt.Appendf(nil, "LSL/%d 200 OK\r\nUID: %s\r\nByte-Order: 1234\r\nSuppress-Subnormals: 0\r\nData-Protocol-Version: %[1]d\r\n\r\n",
		protocolVersion, info.UID)
	for _, pattern := range testPatterns(info) {
		b = appendSample(b, info.Format, pattern)
	}
	return b
}

// readFeedResponse reads as far as the first true sample.
func readFeedResponse(r *bufio.Reader, info Info) (*decoder, error) {
	// A refusal has no line end, so it comes with an error.
	status, err := readLine(r)
	if words := strings.Fields(status); len(words) > 1 && (words[1] != "200" || !strings.HasPrefix(status, "LSL/1")) {
		return nil, fmt.Errorf("it answers %.80q", status)
	} else if err != nil {
		return nil, err
	}
	headers, err := readHeaders(r)
	if err != nil {
		return nil, err
	}
	if uid, ok := headers["uid"]; ok && !strings.EqualFold(uid, info.UID) {
		return nil, errors.New("another stream has taken its port")
	}
	if headers["data-protocol-version"] != strconv.Itoa(protocolVersion) {
		return nil, errOldProtocol
	}
	// A wrong guess at any other order fails the test patterns.
	var order binary.ByteOrder = binary.LittleEndian
	if headers["byte-order"] == "4321" {
		order = binary.BigEndian
	}
	d := newDecoder(r, info, order)
	for _, want := range testPatterns(info) {
		got, err := d.next()
		if err != nil {
			return nil, err
		}
		if got.Time != want.Time || !slices.Equal(got.Values, want.Values) || !slices.Equal(got.Texts, want.Texts) {
			return nil, errors.New("its test pattern is wrong, so its values cannot be trusted")
		}
	}
	d.seconds = 0
	return d, nil
}

// readLine refuses a line that is longer than the reader's buffer.
func readLine(r *bufio.Reader) (string, error) {
	line, err := r.ReadSlice('\n')
	return strings.TrimSpace(string(line)), err
}

// readHeaders returns values by their names in lower case.
func readHeaders(r *bufio.Reader) (map[string]string, error) {
	headers := map[string]string{}
	for range maxHeaderLines {
		line, err := readLine(r)
		if err != nil || line == "" {
			return headers, err
		}
		line, _, _ = strings.Cut(line, ";")
		name, value, _ := strings.Cut(line, ":")
		headers[strings.ToLower(strings.TrimSpace(name))] = strings.TrimSpace(value)
	}
	return nil, fmt.Errorf("it sends more than %d header lines", maxHeaderLines)
}
