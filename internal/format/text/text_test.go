package text_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/ambula-rehab/ambula/internal/format/text"
)

func TestDecode(t *testing.T) {
	const want = "é€\n1\n"
	for name, saved := range map[string]string{
		"UTF-8":              want,
		"UTF-8 with a mark":  "\xEF\xBB\xBF" + want,
		"Windows-1252":       "\xE9\x80\r\n1\r\n",
		"mixed":              "é\x80\r1\n",
		"UTF-16LE with mark": "\xFF\xFE\xE9\x00\xAC\x20\r\x00\n\x001\x00\n\x00",
		"UTF-16BE with mark": "\xFE\xFF\x00\xE9\x20\xAC\x00\n\x001\x00\n",
		"UTF-16LE":           "\xE9\x00\xAC\x20\n\x001\x00\n\x00",
		"UTF-16BE":           "\x00\xE9\x20\xAC\x00\n\x001\x00\n",
		"UTF-32LE":           "\xFF\xFE\x00\x00\xE9\x00\x00\x00\xAC\x20\x00\x00\n\x00\x00\x001\x00\x00\x00\n\x00\x00\x00",
		"padded with zeros":  want + "\x00\x00\x00",
		"DOS end of file":    want + "\x1A",
	} {
		if got, err := text.Decode([]byte(saved)); got != want || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestBinaryIsRefused(t *testing.T) {
	for _, data := range []string{"\x89PNG\r\n\x1A\n\x00\x00", "\x7FELF\x02\x01", "ab\x00\x00cd", "one stray zero\x00 is not UTF-16, whose text has many", strings.Repeat("\x00", 2<<20)} {
		if _, err := text.Decode([]byte(data)); !errors.Is(err, text.ErrBinary) {
			t.Errorf("%.12q: got %v", data, err)
		}
	}
}

func TestStreamKeepsCharactersAcrossReads(t *testing.T) {
	got, err := io.ReadAll(text.NewReader(iotest.OneByteReader(strings.NewReader(strings.Repeat("€é\r\n", 3000)))))
	if string(got) != strings.Repeat("€é\n", 3000) || err != nil {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}

func TestReadErrorIsKept(t *testing.T) {
	if _, err := io.ReadAll(text.NewReader(iotest.TimeoutReader(strings.NewReader("short")))); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("a\xE9\r\n"))
	f.Add([]byte("\xFF\xFEa\x00\x3D\xD8"))
	f.Fuzz(func(t *testing.T, data []byte) {
		got, _ := text.Decode(data)
		if !utf8.ValidString(got) || strings.ContainsAny(got, "\r\x00\uFEFF") {
			t.Fatalf("%q is not clean", got)
		}
		if again, err := text.Decode([]byte(got)); again != got || err != nil {
			t.Fatalf("%q became %q, %v", got, again, err)
		}
	})
}
