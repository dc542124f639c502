package wfdb

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/ambula-rehab/ambula/internal/format/input"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// record is a header with the headers of its segments.
type record struct {
	header
	// parts has one for each segment, or else the header itself. A gap has no tracks.
	parts []header
	// annotations is the file that gives the events, if any, and others are further ones.
	annotations string
	others      []string
}

// Matches reports whether a file is a header, or a signal or annotation file with its header beside it.
func Matches(f *input.File) bool {
	if _, extension := input.SplitName(f.Path); extension == ".hea" {
		return true
	}
	h, err := headerBeside(f.Path)
	return err == nil && (h.names(f.Path) || isAnnotationFile(f.Path))
}

func headerBeside(path string) (header, error) {
	stem, extension := input.SplitName(path)
	if extension == ".hea" {
		return readHeader(path)
	}
	headerPath, err := input.Companion(path, stem+".hea")
	if err != nil {
		return header{}, err
	}
	h, err := readHeader(headerPath)
	return h, input.Named(filepath.Base(headerPath), err)
}

// names reports whether a file is the header or one of its signal files.
func (h header) names(path string) bool {
	name := filepath.Base(path)
	return name == filepath.Base(h.path) || slices.ContainsFunc(h.tracks, func(t track) bool { return t.file == name || t.file+".gz" == name })
}

func openRecord(path string) (record, error) {
	h, err := headerBeside(path)
	if err != nil {
		return record{}, err
	}
	r := record{header: h}
	if r.annotations = path; h.names(path) {
		r.annotations, r.others = h.findAnnotations()
	}
	if h.segments == nil {
		r.parts = []header{h}
	}
	for _, s := range h.segments {
		part := header{}
		if s.name != absent {
			partPath, err := input.Companion(h.path, s.name+".hea")
			if err != nil {
				return r, err
			}
			if part, err = readHeader(partPath); err != nil {
				return r, input.Named(filepath.Base(partPath), err)
			} else if part.segments != nil {
				return r, fmt.Errorf("segment %s has segments of its own; correct the header", signal.Shorten(s.name))
			}
		}
		if part.frames = s.frames; s.frames == 0 { // it only lays out the signals
			for i := range part.tracks {
				part.tracks[i].file = absent
			}
		}
		r.parts = append(r.parts, part)
	}
	return r, nil
}

// Files lists all the files of the record that a file belongs to.
func Files(path string) ([]string, error) {
	r, err := openRecord(path)
	if err != nil {
		return nil, err
	}
	files := []string{r.path, r.annotations}
	for _, part := range r.parts {
		files = append(files, part.path)
		for _, t := range part.tracks {
			if t.isAbsent() {
				continue
			}
			file, err := input.Companion(r.path, t.file)
			if err != nil && (r.annotations != path || !errors.Is(err, fs.ErrNotExist)) {
				return nil, err
			}
			files = append(files, file)
		}
	}
	return slices.DeleteFunc(files, func(file string) bool { return file == "" }), nil
}

func (t track) isAbsent() bool { return t.file == absent || t.format == 0 }

// Read reads the record that a file belongs to. Given a file of annotations, it
// takes its events from that one.
func Read(f *input.File) (*signal.Recording, error) {
	r, err := openRecord(f.Path)
	if err != nil {
		return nil, err
	}
	rec := &signal.Recording{Format: "WFDB", Start: r.start}
	if err := r.readChannels(rec); errors.Is(err, fs.ErrNotExist) && r.annotations == f.Path {
		rec.Warnf("only the annotations were read: %v", err)
	} else if err != nil {
		return nil, err
	}
	if r.annotations == "" {
		return rec, nil
	}
	content, err := input.ReadSmall(r.annotations, maxAnnotationBytes)
	if err != nil {
		return nil, err
	}
	if len(r.others) > 0 {
		rec.Warnf("the events are from %s; for those of another annotator, open its file, such as %s", filepath.Base(r.annotations), filepath.Base(r.others[0]))
	}
	rec.Events, err = parseAnnotations(content, r.rateHz)
	return rec, input.Named(filepath.Base(r.annotations), err)
}

func (r record) readChannels(rec *signal.Recording) error {
	collectors, feeds, err := r.connect()
	if err != nil {
		return err
	}
	var perFrame, promised, stored, frames int
	for _, c := range collectors {
		perFrame += c.perFrame
	}
	for i, part := range r.parts {
		promised = min(promised+part.frames, signal.MaxSamples+1)
		for _, feed := range feeds[i] {
			stored = min(stored+min(part.frames, signal.MaxSamples)*feed.perFrame, signal.MaxSamples)
		}
	}
	if promised*perFrame > signal.MaxSamples {
		return fmt.Errorf("by the header, %w", signal.ErrTooManySamples)
	} else if promised*perFrame > 100*stored+10_000_000 {
		return errors.New("by the header, the record is nearly all gaps; open each segment's own header")
	}
	for i, part := range r.parts {
		read, err := r.readPart(rec, feeds[i], part.frames)
		if err != nil {
			return err
		}
		if frames += read; frames*perFrame > signal.MaxSamples {
			return signal.ErrTooManySamples
		}
		for _, c := range collectors {
			c.padTo(frames)
		}
	}
	for _, c := range collectors {
		unit, _ := signal.ParseUnit(c.unit)
		rec.Channels = append(rec.Channels, &signal.Channel{
			Name: c.name, Unit: unit, Timing: signal.Timing{RateHz: r.rateHz * float64(c.perFrame)},
			Samples: c.samples.Samples().Scaled(1/c.gain, -float64(c.baseline)/c.gain),
		})
	}
	return nil
}

// connect gives each track of each part its collector. Segments match their signals by name.
func (r record) connect() (collectors []*collector, feeds [][]*feed, err error) {
	type key struct {
		name   string
		repeat int
	}
	byKey := map[key]*collector{}
	for _, part := range r.parts {
		var ofPart []*feed
		repeats := map[string]int{}
		for _, t := range part.tracks {
			k := key{t.name, repeats[t.name]}
			repeats[t.name]++
			if byKey[k] == nil {
				byKey[k] = &collector{track: t}
				collectors = append(collectors, byKey[k])
			}
			switch c := byKey[k]; {
			case len(collectors) > signal.MaxChannels:
				return nil, nil, signal.ErrTooManyChannels
			case t.isAbsent():
			case c.isAbsent():
				c.track = t // the first real calibration keeps the counts whole
				fallthrough
			case c.perFrame == t.perFrame && c.unit == t.unit:
				ofPart = append(ofPart, newFeed(t, c))
			default:
				return nil, nil, fmt.Errorf("signal %s changes its rate or unit between segments; open each segment's own header", signal.Shorten(t.name))
			}
		}
		feeds = append(feeds, ofPart)
	}
	if len(collectors) > 0 && !slices.ContainsFunc(collectors, func(c *collector) bool { return !c.isAbsent() }) {
		return nil, nil, errors.New("this header only lays out a record of segments; open the record's main header")
	}
	return collectors, feeds, nil
}

func (r record) readPart(rec *signal.Recording, feeds []*feed, frames int) (int, error) {
	longest := frames
	for len(feeds) > 0 {
		sharing := 1
		for sharing < len(feeds) && feeds[sharing].file == feeds[0].file {
			sharing++
		}
		path, err := input.Companion(r.path, feeds[0].file)
		if err != nil {
			return 0, err
		}
		f, err := input.Open(path)
		if err != nil {
			return 0, input.Named(path, err)
		}
		read, err := readSignalFile(f, feeds[:sharing], frames)
		if err = errors.Join(err, f.Close()); err != nil {
			return 0, input.Named(filepath.Base(path), err)
		}
		for _, feed := range feeds[:sharing] {
			// Writers that compute no checksum give 0.
			if feed.checksum != 0 && frames > 0 && int16(feed.sum) != int16(feed.checksum) && len(rec.Warnings) < 10 {
				rec.Warnf("signal %s in %s does not match its checksum, so it may be damaged", signal.Shorten(feed.name), filepath.Base(path))
			}
		}
		longest, feeds = max(longest, read), feeds[sharing:]
	}
	return longest, nil
}
