package signalfile_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/signalfile"
)

var folder = filetest.Files{
	"r.hea": "r 2 10\nr.dat 80\nr.dat 80\n", "r.dat.gz": filetest.Gzip("\x81\x82"), "r.atr": "\x01\x04\x00\x00", "r.csv": "time_s,a\n0,1\n1,2\n",
	"e.vhdr": "[Common Infos]\nDataFile=samples.eeg\nMarkerFile=e.vmrk\nNumberOfChannels=1\nSamplingInterval=1000\n", "samples.eeg": "\x01\x00", "e.vmrk": "[Marker Infos]\nMk1=Stimulus,S1,1\n",
	"n.hdr": "[GeneralInfo]\n[ImagingParameters]\nWavelengths=760 850\nSamplingRate=10\n[DataStructure]\nS-D-Mask=1\n", "n.wl1": "1\n", "n.wl2": "2\n", "n.inf": "Name=Someone\n",
}

func TestCompanionsAreAllThatAFileNeeds(t *testing.T) {
	for name, want := range map[string]string{
		"r.csv": "", "r.hea": "r.atr r.dat.gz", "r.dat.gz": "r.atr r.hea", "e.vhdr": "e.vmrk samples.eeg", "n.wl1": "n.hdr n.wl2", "": "n.hdr n.wl1 n.wl2",
	} {
		path := folder.Save(t, name)
		companions, err := signalfile.Companions(path)
		if err != nil {
			t.Fatal(err)
		}
		var names []string
		for _, companion := range companions {
			names = append(names, filepath.Base(companion))
		}
		if got := strings.Join(slices.Sorted(slices.Values(names)), " "); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
		if name != "" {
			names = append(names, name)
		}
		uploaded := filetest.Files{}
		for _, name := range names {
			uploaded[name] = folder[name]
		}
		filetest.Want(t, uploaded.Read(t, names[len(names)-1]), filetest.Describe(filetest.Read(t, path)))
	}
}

func TestMissingCompanionIsNamed(t *testing.T) {
	path := folder.Save(t, "e.vhdr")
	if err := os.Remove(filepath.Join(filepath.Dir(path), "samples.eeg")); err != nil {
		t.Fatal(err)
	}
	if _, err := signalfile.Companions(path); err == nil || !strings.Contains(err.Error(), "samples.eeg is missing") {
		t.Errorf("got %v", err)
	}
}

func TestTablesThatStartLikeOtherFormats(t *testing.T) {
	for _, start := range []string{"FP1,FP2\n", "0       ,1\n", "MATLAB export\nFP1,FP2\n"} {
		if rec := (filetest.Files{"a.csv": start + strings.Repeat("0,1\n", 600)}).Read(t, "a.csv"); rec.Format != "table" || len(rec.Channels) != 2 {
			t.Errorf("%q was read as %s with %d channels", start, rec.Format, len(rec.Channels))
		}
	}
}

func TestOtherFormatsAreRefusedByName(t *testing.T) {
	for content, want := range map[string]string{
		"\x89HDF\r\n\x1A\n\x00": "SNIRF", "MATLAB 5.0 MAT-file\x00": "MATLAB", "GDF 2.20\x00": "GDF", "\x7FELF\x02\x01\x01\x00\x00\x00\x03": "binary", "": "empty",
	} {
		filetest.Files{"a": content}.WantRefusal(t, "a", want)
	}
	folder.WantRefusal(t, "nowhere.csv", "check the path")
}
