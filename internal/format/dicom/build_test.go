package dicom

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"
)

const patientName tag = 0x0010_0010

// fields is a data set to write, in implicit little-endian. A value that starts with open has no stated length.
type fields map[tag]string

const open = "open:"

func words(values ...int) string {
	var b []byte
	for _, v := range values {
		b = binary.LittleEndian.AppendUint16(b, uint16(v))
	}
	return string(b)
}

func encoded(t tag, value string) string {
	length := len(value)
	if rest, isOpen := strings.CutPrefix(value, open); isOpen {
		value, length = rest+encoded(endOfSequence, ""), undefinedLength
	}
	return words(int(t>>16), int(t), length, length>>16) + value
}

func (f fields) String() (s string) {
	for _, t := range slices.Sorted(maps.Keys(f)) {
		s += encoded(t, f[t])
	}
	return s
}

func items[T fields | string](values ...T) string {
	s := open
	for _, value := range values {
		s += encoded(item, fmt.Sprint(value))
	}
	return s
}

// ct returns a file of two signed pixels, after changes.
func ct(changes fields) []byte {
	f := fields{
		modality: "CT", patientName: "Doe^Jane", seriesUID: "1.2.3", rows: words(1), columns: words(2), photometric: "MONOCHROME2",
		bitsAllocated: words(16), pixelRepresentation: words(1), pixelData: words(-1000, 40),
		pixelSpacing: `0.5\0.25`, imageOrientation: `1\0\0\0\1\0`,
	}
	maps.Copy(f, changes)
	maps.DeleteFunc(f, func(_ tag, value string) bool { return value == "" })
	meta := ""
	if syntax := f[transferSyntax]; syntax != "" {
		meta = words(2, 0x10) + "UI" + words(len(syntaxRoot+syntax)) + syntaxRoot + syntax
		delete(f, transferSyntax)
	}
	return []byte(string(make([]byte, preambleBytes)) + "DICM" + meta + f.String())
}
