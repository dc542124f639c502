package simulated

import (
	"encoding/binary"
	"fmt"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// DICOMSeries is a CT as a scanner writes it: a file of 16-bit pixels for each slice, under names in no order.
func DICOMSeries(ct *volume.Image) (files []File) {
	const interceptHU = -1024
	area := ct.Size[0] * ct.Size[1]
	pixels := make([]byte, 2*area)
	for z := range ct.Size[2] {
		for i, hu := range ct.Channels[0][z*area:][:area] {
			binary.LittleEndian.PutUint16(pixels[2*i:], uint16(max(hu-interceptHU, 0)))
		}
		name := fmt.Sprintf("%08x.dcm", uint32(z)*2654435761)
		files = append(files, File{name, append(DICOMHeader(ct.Grid, z, 1), pixels...)})
	}
	return files
}

// DICOMHeader is all of a file but its pixels, for so many frames from slice z on.
func DICOMHeader(grid volume.Grid, z, frames int) []byte {
	const ctStorage, explicitLittleEndian = "1.2.840.10008.5.1.4.1.1.2", "1.2.840.10008.1.2.1"
	meta := attributes{}.text(0x0002_0002, "UI", ctStorage).text(0x0002_0010, "UI", explicitLittleEndian)
	a := attributes(append(make([]byte, 128), "DICM"...))
	a = append(a.text(0x0002_0000, "UL", string(binary.LittleEndian.AppendUint32(nil, uint32(len(meta))))), meta...)
	a = a.text(0x0008_0016, "UI", ctStorage).text(0x0008_0018, "UI", fmt.Sprint("2.25.1.", z+1)).text(0x0008_0060, "CS", "CT").
		text(0x0020_000E, "UI", "2.25.1").text(0x0020_0013, "IS", fmt.Sprint(z+1)).
		text(0x0020_0032, "DS", fmt.Sprintf(`0\0\%.4f`, float64(z)*grid.SpacingMM[2])).text(0x0020_0037, "DS", `1\0\0\0\1\0`).
		word(0x0028_0002, 1).text(0x0028_0004, "CS", "MONOCHROME2").text(0x0028_0008, "IS", fmt.Sprint(frames)).
		word(0x0028_0010, grid.Size[1]).word(0x0028_0011, grid.Size[0]).
		text(0x0028_0030, "DS", fmt.Sprintf(`%.4f\%.4f`, grid.SpacingMM[1], grid.SpacingMM[0])).
		word(0x0028_0100, 16).word(0x0028_0101, 12).word(0x0028_0102, 11).word(0x0028_0103, 0).
		text(0x0028_1052, "DS", "-1024").text(0x0028_1053, "DS", "1").text(0x7FE0_0010, "OW", "")
	return binary.LittleEndian.AppendUint32(a, uint32(2*grid.Size[0]*grid.Size[1]*frames))
}

// attributes are explicit and little-endian.
type attributes []byte

func (a attributes) text(tag uint32, vr, value string) attributes {
	switch {
	case len(value)%2 == 0:
	case vr == "UI":
		value += "\x00"
	default:
		value += " "
	}
	a = append(binary.LittleEndian.AppendUint32(a, tag<<16|tag>>16), vr...)
	return append(binary.LittleEndian.AppendUint16(a, uint16(len(value))), value...)
}

func (a attributes) word(tag uint32, value int) attributes {
	return a.text(tag, "US", string(binary.LittleEndian.AppendUint16(nil, uint16(value))))
}
