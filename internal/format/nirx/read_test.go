package nirx_test

import (
	"maps"
	"strings"
	"testing"

	"github.com/ambula-rehab/ambula/internal/format/filetest"
	"github.com/ambula-rehab/ambula/internal/format/nirx"
)

const header = `[GeneralInfo]
Date="Sun, Mar 1, 2026"
Time="09:30:00.500"
[ImagingParameters]
Wavelengths="760	850"
SamplingRate=12.500000
[Markers]
Events="#
0.08	3	1
#"
[DataStructure]
S-D-Mask="#
1	0
0	1
#"
`

func folder(header, first, second string) filetest.Files {
	return filetest.Files{"n.hdr": header, "n.wl1": first, "n.wl2": second}
}

func TestFolderOpensByItselfOrAnyOfItsFiles(t *testing.T) {
	for _, files := range []filetest.Files{folder(header, "1 0 0 2\n3 0 0 4\n", "5 0 0 6\n7 0 0 8\n"), folder(header, "1 2\n3 4\n", "5 6\n7 8\n")} {
		for _, name := range []string{"", "n.hdr", "n.wl2"} {
			filetest.Want(t, files.Read(t, name),
				"S1_D1 760 [V] 12.5@0: 1 3", "S1_D1 850 [V] 12.5@0: 5 7", "S2_D2 760 [V] 12.5@0: 2 4", "S2_D2 850 [V] 12.5@0: 6 8", "0.08+0 3")
		}
	}
}

func TestDistances(t *testing.T) {
	for list, want := range map[string]map[string]float64{"33.0\t8.0": {"S1_D1": 33, "S2_D2": 8}, "33 x": {"S1_D1": 33}, "33": {}} {
		for _, name := range []string{"", "n.hdr", "n.wl2"} {
			got, err := nirx.DistancesMM(folder(header+"[ChannelsDistance]\nChanDis=\""+list+`"`, "1 2\n", "5 6\n").Save(t, name))
			if err != nil || !maps.Equal(got, want) {
				t.Errorf("%q by %q: got %v, %v", list, name, got, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	folder(header, "1 2\n3 4\n", "5 6\n").WantRefusal(t, "", "cut short")
	folder(header, "1 2 3\n", "5 6\n").WantRefusal(t, "", "n.wl1: line 1 has 3 values")
	folder(header, "1 2\n", "5 x\n").WantRefusal(t, "", `n.wl2: line 1 has "x"`)
	folder(strings.Replace(header, "12.500000", "", 1), "1 2\n", "5 6\n").WantRefusal(t, "", "lacks SamplingRate")
	filetest.Files{"n.hdr": header, "n.wl1": "1 2\n"}.WantRefusal(t, "n.hdr", "n.wl2 is missing")
	filetest.Files{"n.csv": "a\n1\n"}.WantRefusal(t, "", "this is a folder")
}

func FuzzRead(f *testing.F) {
	f.Add(header, "1 0 0 2\n")
	f.Fuzz(func(t *testing.T, header, samples string) { folder(header, samples, samples).Survive(t, "") })
}
