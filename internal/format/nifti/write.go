package nifti

import (
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/ambula-rehab/ambula/internal/volume"
)

// WriteMask writes labels as .nii.gz. A grid from a NIfTI file keeps that file's qform and sform.
func WriteMask(w io.Writer, m *volume.Mask) error {
	return write(w, m.Grid, 1, codeUint8, 8, func(w io.Writer) error {
		_, err := w.Write(m.Labels)
		return err
	})
}

// WriteImage writes float32 samples as .nii.gz, with channels along the fourth dimension.
func WriteImage(w io.Writer, m *volume.Image) error {
	return write(w, m.Grid, len(m.Channels), codeFloat32, 32, func(w io.Writer) error {
		var buffer []byte
		for _, channel := range m.Channels {
			for values := range slices.Chunk(channel, 1<<14) {
				buffer = buffer[:0]
				for _, v := range values {
					buffer = binary.LittleEndian.AppendUint32(buffer, math.Float32bits(v))
				}
				if _, err := w.Write(buffer); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func write(w io.Writer, grid volume.Grid, channels int, code, bits int16, samples func(io.Writer) error) error {
	if err := (volume.Shape{Size: grid.Size, Channels: channels}).Check(); err != nil {
		return err
	}
	p := placementOf(grid)
	h := header1{
		Size: header1Bytes, Offset: header1Bytes + 4, Magic: [4]byte{'n', '+', '1'}, Type: code, Bits: bits, Slope: 1,
		Dim:    [8]int16{int16(p.Dimensions), int16(grid.Size[0]), int16(grid.Size[1]), int16(grid.Size[2]), int16(channels), 1, 1, 1},
		Pixdim: [8]float32{4: 1, 1, 1, 1}, Units: uint8(p.Unit), QformCode: int16(p.QformCode), SformCode: int16(p.SformCode),
	}
	if channels > 1 {
		h.Dim[0] = 4
	}
	convert(h.Pixdim[:], p.Pixdim[:])
	convert(h.Quaternion[:], p.Quaternion[:])
	convert(h.Origin[:], p.Origin[:])
	for row := range h.Sform {
		convert(h.Sform[row][:], p.Sform[row][:])
	}
	packed, err := gzip.NewWriterLevel(w, gzip.BestSpeed)
	if err != nil {
		return err
	}
	start := struct {
		Header       header1
		NoExtensions [4]byte
	}{Header: h}
	if err := binary.Write(packed, binary.LittleEndian, start); err != nil {
		return err
	}
	return errors.Join(samples(packed), packed.Close())
}
