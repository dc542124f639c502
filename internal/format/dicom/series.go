package dicom

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/format/raster"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	maxFolderFrames = 1 << 20
	mostListed      = 12
	// Each run of files has buffers of its own, which these keep small beside the image.
	leastRunFiles, mostRuns = 16, 8
)

// member is a file of a series.
type member struct {
	path   string
	number int
	slices []*slice
}

// seriesKey is what the files of one stack have in common, beside their plane.
type seriesKey struct {
	uid                     string
	width, height, channels int
}

type series struct {
	seriesKey
	plane
	modality       string
	number, frames int
	members        []member
	instances      map[string]bool
	// copies and empties count the files that were left out.
	copies, empties int
}

func (s *series) String() string {
	return strings.TrimSpace(fmt.Sprintf("%s %d×%d×%d", s.modality, s.width, s.height, s.frames))
}

// OpenFolder reads the headers in a folder. Its series count from 1, from the one
// with the most slices. A choice of 0 takes that one, and warns of the others.
func OpenFolder(folder string, choice int) (*raster.Source, error) {
	all, err := findSeries(folder)
	switch {
	case err != nil:
		return nil, err
	case len(all) == 0:
		return nil, ErrNoSeries
	case choice < 0 || choice > len(all):
		return nil, fmt.Errorf("there is no series %d; choose among %s", choice, list(all))
	}
	chosen := all[max(choice, 1)-1]
	slices.SortStableFunc(chosen.members, func(a, b member) int { return cmp.Compare(a.number, b.number) })
	source := &raster.Source{}
	var frames []*slice
	for _, m := range chosen.members {
		source.Files, frames = append(source.Files, m.path), append(frames, m.slices...)
	}
	s := arrange(chosen.width, chosen.height, frames, len(chosen.members) == 1)
	if chosen.copies > 0 {
		s.warnf("%d files are copies of others, and were left out", chosen.copies)
	}
	if chosen.empties > 0 {
		s.warnf("%d files of the series end before their pixels, and were left out; copy them again", chosen.empties)
	}
	if len(all) > 1 && choice == 0 {
		s.warnf("the folder holds %d series (%s), and the first was read; `ambula inspect FOLDER --series N --out DIR` saves another as a NIfTI file", len(all), list(all))
	}
	source.Shape = volume.Shape{Size: s.grid.Size, Channels: s.repeats * chosen.channels}
	source.Load = func() (*volume.Image, error) { return chosen.load(folder, s) }
	return source, nil
}

func list(all []*series) string {
	var names []string
	for i, s := range all[:min(len(all), mostListed)] {
		names = append(names, fmt.Sprintf("%d: %s", i+1, s))
	}
	if len(all) > mostListed {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

func findSeries(folder string) (all []*series, err error) {
	byKey := map[seriesKey][]*series{}
	frames, empties := 0, map[string]int{}
	err = eachFile(folder, func(in *input.File) error {
		f, err := openFile(in)
		if errors.Is(err, ErrNoImage) {
			empties[f.set.text(seriesUID)]++
			return nil
		}
		if err == nil {
			err = f.shape().Check()
		}
		if err != nil {
			return err
		}
		if frames += f.frames; frames > maxFolderFrames {
			return fmt.Errorf("the folder holds more than the limit of %d frames; name the folder of one series", maxFolderFrames)
		}
		key, m := seriesKey{f.set.text(seriesUID), f.width, f.height, f.channels()}, member{in.Path, f.set.integer(instanceNumber), f.slices()}
		at := slices.IndexFunc(byKey[key], func(s *series) bool { return s.isLike(m.slices[0].plane) })
		if at < 0 {
			s := &series{seriesKey: key, plane: m.slices[0].plane, modality: f.modality(), number: f.set.integer(seriesNumber), instances: map[string]bool{}}
			at, byKey[key], all = len(byKey[key]), append(byKey[key], s), append(all, s)
		}
		byKey[key][at].add(m, f.set.text(instanceUID))
		return nil
	})
	for _, s := range all {
		if s.uid != "" {
			s.empties = empties[s.uid]
		}
	}
	slices.SortStableFunc(all, func(a, b *series) int { return cmp.Or(b.frames-a.frames, a.number-b.number) })
	return all, err
}

func (s *series) add(m member, uid string) {
	// Some anonymisers give every file the same UID, so a copy must have the same number and place too.
	instance := fmt.Sprint(uid, m.number, m.slices[0].position)
	if uid != "" && s.instances[instance] {
		s.copies++
		return
	}
	s.instances[instance], s.members, s.frames = true, append(s.members, m), s.frames+len(m.slices)
}

func (s *series) load(folder string, arranged *stack) (*volume.Image, error) {
	m := volume.New(arranged.grid, arranged.repeats*s.channels)
	m.Warnings = arranged.warnings
	// Runs of files are read side by side, unless two slices add into one.
	runs := min(len(s.members)/leastRunFiles+1, mostRuns)
	if arranged.isBlended {
		runs = 1
	}
	err := learn.Each(context.Background(), runs, func(run int) error {
		var buffers scratch
		for i := run * len(s.members) / runs; i < (run+1)*len(s.members)/runs; i++ {
			if err := s.loadMember(m, i, &buffers); err != nil {
				name, _ := filepath.Rel(folder, s.members[i].path) // it was joined to the folder
				return input.Named(name, err)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (s *series) loadMember(m *volume.Image, i int, buffers *scratch) error {
	one := s.members[i]
	return withFile(one.path, func(in *input.File) error {
		f, err := openFile(in)
		if err != nil {
			return err
		}
		if f.shape() != (volume.Shape{Size: [3]int{s.width, s.height, len(one.slices)}, Channels: s.channels}) {
			return errors.New("the file changed while it was read; wait until the copy has ended")
		}
		if i == len(s.members)/2 {
			f.describe(m)
		}
		return f.eachFrame(buffers, func(frame int, values [][]float32) { one.slices[frame].add(m, values) })
	})
}
