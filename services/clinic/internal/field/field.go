// Package field checks and compares what people type.
package field

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// Required is Line for a field that may not be blank.
func Required(name, text string, maxBytes int) error {
	if strings.TrimSpace(text) == "" {
		return status.Errorf(codes.InvalidArgument, "the %s is missing; fill it in", name)
	}
	return Line(name, text, maxBytes)
}

// Line refuses text that is too long, or is not one line.
func Line(name, text string, maxBytes int) error {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return status.Errorf(codes.InvalidArgument, "the %s has a line break or a control character; remove it", name)
	}
	return Text(name, text, maxBytes)
}

// Text refuses text that is too long.
func Text(name, text string, maxBytes int) error {
	if len(text) > maxBytes {
		return status.Errorf(codes.InvalidArgument, "the %s has %d bytes; shorten it to %d", name, len(text), maxBytes)
	}
	return nil
}

// Caseless returns text so that letter case and the way it was composed do not matter.
func Caseless(text string) string {
	return norm.NFKC.String(cases.Fold().String(strings.TrimSpace(text)))
}

// Unicode does not decompose letters with a stroke.
var unstruck = strings.NewReplacer("đ", "d", "ł", "l", "ø", "o", "ı", "i")

// Searchable is Caseless without accents.
func Searchable(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= '\u0300' && r <= '\u036f' {
			return -1
		}
		return r
	}, unstruck.Replace(norm.NFD.String(Caseless(text))))
}
