package imagefile_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/format/raster/rastertest"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	mhd  = "NDims = 3\nDimSize = 2 1 2\nElementType = MET_UCHAR\nElementDataFile = "
	nhdr = "NRRD0005\ndimension: 3\nsizes: 2 1 2\ntype: uchar\nencoding: raw\ndata file: "
)

func put[T string | []byte](tb testing.TB, folder, name string, content T) string {
	tb.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestFormatIsToldByContent(t *testing.T) {
	for name, format := range map[string]string{"colour.png": "PNG", "colour.bmp": "BMP", "stack.tif": "TIFF", "two.nii": "NIfTI-2", "bare.dcm": "DICOM"} {
		path := put(t, t.TempDir(), "scan.jpg", rastertest.File(t, name))
		m, err := imagefile.Read(path)
		if shape, _ := imagefile.Measure(path); err != nil || m.Format != format || !imagefile.Is(path) || shape != m.Shape() {
			t.Errorf("%s: %v, %v", name, shape, err)
		}
	}
	for _, content := range []string{"BMI,age\n21,60\n", "\x08\x00\x05\x00\x02\x00\x00\x00\x01\x00\x03\x00\x09\x00\x01\x00\x00\x00", "rate = 100\n"} {
		path := put(t, t.TempDir(), "scan.png", content)
		if _, err := imagefile.Read(path); imagefile.Is(path) || !errors.Is(err, imagefile.ErrUnknown) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%q: %v", content, err)
		}
	}
}

func TestDataFiles(t *testing.T) {
	folder := t.TempDir()
	// The samples start as gzip does.
	whole := []string{put(t, folder, "my scan.raw", "\x1F\x8B\x08\x04")}
	halves := []string{put(t, folder, "s01", "\x1F\x8B"), put(t, folder, "s03", "\x08\x04")}
	wide := "\xFF\xFE" + strings.Join(strings.Split(mhd+"my scan.raw\r\n", ""), "\x00") + "\x00"
	for header, want := range map[string][]string{
		mhd + "my scan.raw": whole, nhdr + "./my scan.raw\n": whole, wide: whole,
		mhd + "LIST 2D\ns01\ns03\n": halves, nhdr + "LIST\ns01\ns03": halves, nhdr + "s%02d 1 3 2\n": halves,
	} {
		path := put(t, folder, "my scan.mhd", header)
		m, err := imagefile.Read(path)
		if files, _ := imagefile.Companions(path); err != nil || !slices.Equal(m.Channels[0], []float32{31, 139, 8, 4}) || !slices.Equal(files, want) {
			t.Errorf("%q: %v, %v", header, files, err)
		}
	}
	header := put(t, folder, "my scan.mhd", mhd+"my scan.raw")
	if files, err := imagefile.Companions(whole[0]); err != nil || !slices.Equal(files, []string{header}) {
		t.Errorf("the samples, named in place of their header, need %v, %v", files, err)
	}
}

func TestDataFileStaysInItsFolder(t *testing.T) {
	outer := t.TempDir()
	private, folder := put(t, outer, "Doe.raw", "1234"), filepath.Join(outer, "upload")
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	names := []string{private, "../Doe.raw", `..\Doe.raw`, "a/../../Doe.raw", "LIST\n../Doe.raw", "../Doe%d 1 1 1"}
	if os.Symlink(private, filepath.Join(folder, "link.raw")) == nil {
		names = append(names, "link.raw")
	}
	for _, start := range []string{mhd, nhdr} {
		for _, name := range names {
			if _, err := imagefile.Read(put(t, folder, "header", start+name)); !errors.Is(err, raster.ErrOutside) || strings.Contains(err.Error(), "Doe") {
				t.Errorf("%q: %v", name, err)
			}
		}
		if _, err := imagefile.Read(put(t, folder, "header", start+"Doe.raw")); !errors.Is(err, raster.ErrMissing) || strings.Contains(err.Error(), "Doe") {
			t.Error(err)
		}
	}
}

func TestNIfTIPair(t *testing.T) {
	folder, content := t.TempDir(), rastertest.File(t, "one.nii")
	copy(content[108:], "\x00\x00\x00\x00")
	copy(content[344:], "ni1")
	for _, path := range []string{put(t, folder, "a.hdr", content[:348]), put(t, folder, "a.img", content[352:])} {
		m, err := imagefile.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		rastertest.Check(t, m.Channels, 16, 0)
	}
}

func TestMasksComeBack(t *testing.T) {
	for _, name := range []string{"mask.png", "mask.nii.gz"} {
		for _, labels := range [][]uint8{{0, 1, 1, 0}, {0, 1, 2, 200}, {0, 0, 0, 0}} {
			content, err := imagefile.EncodeMask(name, &volume.Mask{Grid: volume.NewGrid(2, 2, 1), Labels: labels})
			if err != nil {
				t.Fatal(err)
			}
			if got, err := imagefile.ReadMask(put(t, t.TempDir(), name, content)); err != nil || !bytes.Equal(got.Labels, labels) {
				t.Errorf("%s of %v: %v, %v", name, labels, got, err)
			}
		}
	}
	for _, name := range []string{"mask.png", "mask.nii"} {
		if _, err := imagefile.EncodeMask(name, volume.NewMask(volume.NewGrid(2, 2, 2))); err == nil {
			t.Errorf("a volume was written as %s", name)
		}
	}
}

func TestReadLeavesOnlyNumbers(t *testing.T) {
	content, err := imagefile.EncodeImage("a.nii.gz", volume.FromSamples(volume.NewGrid(3, 1, 1), []float32{float32(math.NaN()), 5, float32(math.Inf(1))}))
	if err != nil {
		t.Fatal(err)
	}
	path := put(t, t.TempDir(), "a", content)
	if m, err := imagefile.Read(path); err != nil || !slices.Equal(m.Channels[0], []float32{0, 5, 0}) || !strings.HasPrefix(m.Warnings[0], path+": 2 samples") {
		t.Error(m, err)
	}
	content[len(content)-6] ^= 1
	if _, err := imagefile.Read(put(t, t.TempDir(), "a", content)); err == nil {
		t.Error("a wrong checksum passed")
	}
}

// plainCT writes 512×512 slices of 16 bits.
func plainCT(tb testing.TB, depth int) string {
	header := fmt.Sprintf("NDims = 3\nDimSize = 512 512 %d\nElementType = MET_SHORT\nElementDataFile = LOCAL\n", depth)
	path := put(tb, tb.TempDir(), "ct.mha", header)
	if err := os.Truncate(path, int64(len(header)+512*512*2*depth)); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestAVolumeTakesItsOwnSize(t *testing.T) {
	path := plainCT(t, 8)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	m, err := imagefile.Read(path)
	runtime.ReadMemStats(&after)
	if err != nil || int64(after.TotalAlloc-before.TotalAlloc) > m.Shape().Bytes()+1<<20 {
		t.Errorf("it took %d bytes: %v", after.TotalAlloc-before.TotalAlloc, err)
	}
}

func BenchmarkReadCT(b *testing.B) {
	path := plainCT(b, 500)
	for name, read := range map[string]func() error{
		"image":      func() error { _, err := imagefile.Read(path); return err },
		"bytes only": func() error { _, err := os.ReadFile(path); return err },
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := read(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
