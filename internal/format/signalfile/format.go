package signalfile

import (
	"bytes"
	"errors"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/accelmonitor"
	"github.com/ambula-rehab/ambula/internal/format/brainvision"
	"github.com/ambula-rehab/ambula/internal/format/c3d"
	"github.com/ambula-rehab/ambula/internal/format/edf"
	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/nirx"
	"github.com/ambula-rehab/ambula/internal/format/wearable"
	"github.com/ambula-rehab/ambula/internal/format/wfdb"
	"github.com/ambula-rehab/ambula/internal/format/xdf"
	"github.com/ambula-rehab/ambula/internal/signal"
)

type (
	matcher func(*input.File) bool
	reader  func(*input.File, Options) (*signal.Recording, error)
)

// format is a kind of file other than a plain table.
type format struct {
	matches matcher
	read    reader
	// files is nil for a format that is one file.
	files func(*input.File) ([]string, error)
}

// formats starts with those whose samples can look like anything, and are known by the header beside them.
var formats = []format{
	{brainvision.Matches, plain(brainvision.Read), brainvision.Files},
	{wfdb.Matches, plain(wfdb.Read), func(f *input.File) ([]string, error) { return wfdb.Files(f.Path) }},
	{nirx.Matches, plain(nirx.Read), nirx.Files},
	{byHead(edf.Matches), plain(edf.Read), nil},
	{byHead(xdf.Matches), plain(xdf.Read), nil},
	{byHead(c3d.Matches), plain(c3d.Read), nil},
	{byHead(accelmonitor.Matches), plain(accelmonitor.Read), nil},
	{byHead(wearable.Matches), func(f *input.File, o Options) (*signal.Recording, error) {
		return wearable.Read(f, wearable.Options{RateHz: o.RateHz, Decimal: o.Decimal})
	}, nil},
	refused("\x89HDF\r\n", "this is SNIRF or another HDF5 file, which is not read; open the device's own NIRx folder, "+
		`or convert it with MNE-Python: mne.io.read_raw_snirf("in.snirf").to_data_frame().to_csv("out.csv", index=False)`),
	refused("MATLAB ", "this is a MATLAB file, which is not read; save its samples as CSV with writetable, or open its WFDB header if it has one"),
	refused("GDF ", "this is a GDF file, which is not read; convert it to EDF+"),
}

func formatOf(f *input.File) *format {
	if at := slices.IndexFunc(formats, func(kind format) bool { return kind.matches(f) }); at >= 0 {
		return &formats[at]
	}
	return nil
}

func byHead(matches func(head []byte) bool) matcher {
	return func(f *input.File) bool { return matches(f.Head()) }
}

// plain adapts a format that describes itself in full.
func plain(read func(*input.File) (*signal.Recording, error)) reader {
	return func(f *input.File, o Options) (*signal.Recording, error) {
		rec, err := read(f)
		if err == nil && o.RateHz > 0 {
			rec.Warnf("--rate was not used, since the file states its own")
		}
		return rec, err
	}
}

func refused(magic, why string) format {
	return format{
		matches: func(f *input.File) bool {
			return bytes.HasPrefix(f.Head(), []byte(magic)) && bytes.IndexByte(f.Head(), 0) >= 0
		},
		read: func(*input.File, Options) (*signal.Recording, error) { return nil, errors.New(why) },
	}
}
