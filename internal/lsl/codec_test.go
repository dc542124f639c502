package lsl

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ambula-rehab/ambula/internal/realdata"
)

var formats = []Format{Float32, Float64, String, Int8, Int16, Int32, Int64}

func described(format Format, channels int) Info {
	return Info{Name: "Insole", Type: "Gait", UID: "u-1", Session: "default", Format: format, RateHz: 100, Channels: make([]Channel, channels), version: 1.1}
}

func reader(data []byte) *bufio.Reader { return bufio.NewReader(bytes.NewReader(data)) }

func TestTestPatternsAreLiblsls(t *testing.T) {
	notes, err := os.ReadFile(realdata.Path(t, "..", "devices", "lsl-and-moticon.md"))
	if err != nil {
		t.Fatal(err)
	}
	rows := regexp.MustCompile("\\| (\\w+) \\| ([42]) \\| `([0-9A-F ]+)`").FindAllStringSubmatch(string(notes), -1)
	if len(rows) != 2*len(formats) {
		t.Fatalf("%d golden samples, want two for each format", len(rows))
	}
	for _, row := range rows {
		golden, _ := hex.DecodeString(strings.ReplaceAll(row[3], " ", ""))
		info := described(Format(row[1]), 3)
		want := testPatterns(info)[strings.Index("42", row[2])]
		if got := appendSample(nil, info.Format, want); !bytes.Equal(got, golden) {
			t.Errorf("%s, offset %s: wrote % X, want % X", row[1], row[2], got, golden)
		}
		got, err := newDecoder(reader(golden), info, binary.LittleEndian).next()
		if err != nil || got.Time != want.Time || !slices.Equal(got.Values, want.Values) || !slices.Equal(got.Texts, want.Texts) {
			t.Errorf("%s, offset %s: read %v, %v; want %v", row[1], row[2], got, err, want)
		}
	}
}

func TestBigEndianAndDeducedTimes(t *testing.T) {
	data := binary.BigEndian.AppendUint64([]byte{tagStamped}, math.Float64bits(10))
	data = append(data, 0xFF, 0xFE, tagDeduced, 0x01, 0x00)
	d := newDecoder(reader(data), described(Int16, 1), binary.BigEndian)
	for _, want := range []struct {
		at    time.Duration
		value float64
	}{{10 * time.Second, -2}, {10010 * time.Millisecond, 256}} {
		if got, err := d.next(); err != nil || got.Time != want.at || got.Values[0] != want.value {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
}

func TestLyingFeedsAreRefused(t *testing.T) {
	info := described(String, 1)
	good := string(feedResponse(info))
	for name, tc := range map[string]struct{ feed, want string }{
		"a refusal with no line end": {"LSL/110 404 Not found", "404"},
		"another protocol":           {"HTTP/1.1 200 OK\r\n\r\n", "HTTP"},
		"protocol 1.00":              {strings.Replace(good, "Version: 110", "Version: 100", 1), "1.00"},
		"another stream":             {strings.Replace(good, "u-1", "u-2", 1), "another stream"},
		"a wrong pattern":            {good[:len(good)-1] + "1", "test pattern"},
		"endless headers":            {"LSL/110 200 OK\r\n" + strings.Repeat("a: b\r\n", 1000), "header lines"},
		"an endless line":            {strings.Repeat("a", 1<<20), "buffer full"},
		"a string of 2⁶⁴ bytes":      {good + "\x01\x08" + strings.Repeat("\xFF", 8), "KiB of text"},
		"no tag":                     {good + "\x07", "out of step"},
		"no time":                    {good + "\x02" + strings.Repeat("\xFF", 8), "not a time"},
	} {
		d, err := readFeedResponse(reader([]byte(tc.feed)), info)
		if err == nil {
			_, err = d.next()
		}
		if err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s: got %v, want %q", name, err, tc.want)
		}
	}
}

const labInfo = "<?xml version=\"1.0\"?>\n<info>\n\t<name>EMG \t</name>\n\t<type>EMG</type>\n\t<channel_count>2</channel_count>\n" +
	"<channel_format>float32</channel_format><source_id /><nominal_srate>2000.000000000000</nominal_srate>" +
	"<version>1.100000000000000</version><created_at>5.5</created_at><uid>ab</uid><session_id>default</session_id>" +
	"<v4address>192.0.2.1</v4address><v4data_port>16572</v4data_port><v4service_port>16573</v4service_port>" +
	"<desc><manufacturer>X</manufacturer><channels><channel><label>TA</label><unit>\xB5V</unit></channel><channel><label>GM</label></channel></channels></desc></info>\n"

func TestParseInfo(t *testing.T) {
	info, err := parseInfo([]byte(labInfo), loopback)
	if err != nil {
		t.Fatal(err)
	}
	if info.Name != "EMG" || info.RateHz != 2000 || !slices.Equal(info.Channels, []Channel{{"TA", "µV"}, {"GM", ""}}) {
		t.Errorf("got %+v", info)
	}
	if info.Data != netip.AddrPortFrom(loopback, 16572) {
		t.Errorf("the description sent us to %s", info.Data)
	}
	for from, to := range map[string]string{">2<": ">2000000000<", "float32": "float16", "2000.0": "-1.0", "<uid>ab": "<uid>", "</info>": ""} {
		if _, err := parseInfo([]byte(strings.Replace(labInfo, from, to, 1)), loopback); err == nil {
			t.Errorf("%q for %q is accepted", to, from)
		}
	}
}

func TestPredicates(t *testing.T) {
	for predicate, want := range map[string]bool{
		"":                                       true,
		"session_id='default'":                   true,
		"session_id='default' and name='Insole'": true,
		"session_id='default' and name='insole'": false,
		"channel_count='4' and type='Gait' and channel_format='float32'": true,
		"nominal_srate='100.0000000000000'":                              true,
		`(name="EEG" or type = 'Gait') and channel_count>3`:              true,
		"name='EEG' or type='Gait' and channel_count>=5":                 false,
		"starts-with(name,'Ins') and not(contains(type, 'EEG'))":         true,
		"name!='a and b'":                true,
		"count(desc/channels/channel)=4": false,
		"not(colour='red')":              false,
		"name='Insole' and":              false,
		strings.Repeat("(", 5000) + "name=name" + strings.Repeat(")", 5000): false,
	} {
		if got := described(Float32, 4).matches(predicate); got != want {
			t.Errorf("%.60s: got %v", predicate, got)
		}
	}
}

func TestOnlyAWiderScopeLeavesTheMachine(t *testing.T) {
	targets := Network{}.targets()
	if len(targets) != 33 || targets[0].Port() != 16571 || (Network{}).listenAddr() != loopback ||
		slices.ContainsFunc(targets, func(to netip.AddrPort) bool { return to.Addr() != loopback }) {
		t.Errorf("the zero network searches %v", targets)
	}
	for scope, more := range map[Scope]int{Link: 3, Site: 4} {
		if n := (Network{Scope: scope}); len(n.targets()) != len(targets)+more || n.IsLocal() {
			t.Errorf("scope %d searches %v", scope, n.targets()[len(targets):])
		}
	}
	for _, list := range []string{"", "16571", "0-5", "9-3", "1-65535", "70000,70001", "a-b"} {
		if _, err := ParsePorts(list); err == nil {
			t.Errorf("ports %q are accepted", list)
		}
	}
}

func TestANoisyCorrectionKeepsSamplesInOrder(t *testing.T) {
	var s slew
	var last time.Duration
	for i := range 20_000 {
		remote, wanted := time.Duration(i)*500*time.Microsecond, time.Hour+time.Duration(i/2000%2)*5*time.Millisecond
		at := s.correct(remote, wanted)
		if at <= last || (at-remote-wanted).Abs() > 5*time.Millisecond {
			t.Fatalf("sample %d is at %s, after %s", i, at, last)
		}
		last = at
	}
	if at := s.correct(11*time.Second, 2*time.Hour); at != 2*time.Hour+11*time.Second {
		t.Errorf("a step of the clock is not followed: %s", at)
	}
}

func FuzzFeed(f *testing.F) {
	for i, format := range formats {
		info := described(format, 2)
		f.Add(uint8(i), appendSample(feedResponse(info), format, testPatterns(info)[0]))
	}
	f.Fuzz(func(t *testing.T, format uint8, data []byte) {
		d, err := readFeedResponse(reader(data), described(formats[int(format)%len(formats)], 2))
		for err == nil {
			var s Sample
			if s, err = d.next(); err == nil && (len(s.Values)+len(s.Texts) != 2 || s.Time.Abs().Seconds() > maxSeconds) {
				t.Fatalf("read %v", s)
			}
		}
	})
}

func FuzzInfo(f *testing.F) {
	f.Add([]byte(labInfo))
	f.Fuzz(func(t *testing.T, data []byte) {
		info, err := parseInfo(data, loopback)
		if err != nil {
			return
		}
		again, err := parseInfo(info.marshal(true), loopback)
		if err != nil || again.Name != info.Name || !slices.Equal(again.Channels, info.Channels) {
			t.Fatalf("%+v came back as %+v, %v", info, again, err)
		}
	})
}

func FuzzDatagram(f *testing.F) {
	f.Add(search{"name='a' and (not(type='b') or contains(uid,'1'))", 16572, "77"}.marshal())
	f.Add(timeProbe(3, time.Second))
	f.Add([]byte(" 3 1 2.5 2.6"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if ask, ok := parseSearch(data); ok {
			described(Int8, 1).matches(ask.predicate)
			if again, _ := parseSearch(ask.marshal()); again != ask {
				t.Fatalf("%+v came back as %+v", ask, again)
			}
		}
		if reply, ok := answerTimeProbe(data, time.Second); ok && len(reply) > len(data)+16 {
			t.Fatalf("%q is answered with %q", data, reply)
		}
		if reply, ok := parseTimeReply(data); ok && reply.answered < reply.got {
			t.Fatalf("read %+v", reply)
		}
	})
}
