package main

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ambula-rehab/ambula/bench/internal/simulated"
	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const refusePrefix = "refuse "

var namesALimit = regexp.MustCompile(`limit|at most|more than|too large|larger than|longer than|over \d`)

// refusal is a row whose file has a start, and then zeros up to a size. Those take no room on most disks.
func refusal(name, file string, start []byte, size int64, aim func(path string) task) row {
	return row{name: refusePrefix + name, isRefused: true, prepare: func(_ context.Context, dir string, _ int) (task, error) {
		path := filepath.Join(dir, file)
		if err := os.WriteFile(path, start, 0o600); err != nil {
			return task{}, err
		}
		return aim(path), os.Truncate(path, max(size, int64(len(start))))
	}}
}

func refusals() []row {
	signal := func(path string) task { return task{SignalPath: path} }
	image := func(path string) task { return task{ImagePath: path} }
	score := func(name, input string) func(string) task {
		return func(path string) task {
			return task{Family: analysis.Score, Name: name, Files: []analysis.File{{Input: input, Path: path}}}
		}
	}
	png := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("IHDR"), 30_000), 30_000)
	png = append(png, 8, 0, 0, 0, 0)
	png = binary.BigEndian.AppendUint32(append([]byte("\x89PNG\r\n\x1a\n\x00\x00\x00\x0d"), png...), crc32.ChecksumIEEE(png))
	var walk strings.Builder
	walk.WriteString("time_s,heel,gyro_dps\n")
	for i := range 1_600_000 {
		fmt.Fprintf(&walk, "%d.%02d,%d,%d\n", i/100, i%100, i%97, i%89)
	}
	return []row{
		refusal("a table of 17 GiB", "a.csv", []byte("time_s,emg\n"+strings.Repeat("0,1\n", 1<<16)), 17<<30, signal),
		refusal("a row of 2 MiB", "a.csv", []byte("time_s,emg\n0,"+strings.Repeat("1", 2<<20)), 0, signal),
		refusal("20,000 columns", "a.csv", []byte("time_s"+strings.Repeat(",emg", 20_000)+"\n0"+strings.Repeat(",1", 20_000)+"\n"), 0, signal),
		refusal("a workbook of 200 MiB", "a.xlsx", []byte("PK\x03\x04"), 200<<20, signal),
		refusal("an EDF of 2,000 million samples", "a.edf", simulated.EDFHeader(125_000), int64(len(simulated.EDFHeader(1)))+4e9, signal),
		refusal("a walk of 1.6 million frames", "a.csv", []byte(walk.String()), 0, score("gait", "walk")),
		refusal("activity over 40 days", "a.csv", []byte("time_s,acc_x_g,acc_y_g,acc_z_g\n0,0,0,1\n0.1,0,0,1\n0.2,0,0,1\n0.3,0,0,1\n3456000,0,0,1\n"), 0, score("activity", "recording")),
		refusal("a DICOM of 512×512×4000", "a.dcm", simulated.DICOMHeader(volume.NewGrid(512, 512, 1), 0, 4000), 2<<30, image),
		refusal("a MetaImage of 2048³", "a.mha", simulated.MetaImageHeader([3]int{2048, 2048, 2048}), 1<<30, image),
		refusal("a NRRD of 2048³", "a.nrrd", simulated.NRRDHeader([3]int{2048, 2048, 2048}), 1<<30, image),
		refusal("a PNG of 30,000×30,000", "a.png", png, 1<<20, image),
		refusal("a TIFF of 2 GiB", "a.tif", []byte("II*\x00\x08\x00\x00\x00"), 2<<30, image),
	}
}
