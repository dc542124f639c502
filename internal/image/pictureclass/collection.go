package pictureclass

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/format/index"
	"github.com/ambula-rehab/ambula/internal/learn"
	"github.com/ambula-rehab/ambula/internal/volume"
)

const (
	maxPictures, maxClasses = 5000, 12
	// minGroups of a class leave some to learn from when one is held out.
	minGroups = 4
)

// picture is a row of the index, once it has been read.
type picture struct {
	Specimen
	name, class, person string
	content             [sha256.Size]byte
	warnings            []string
	// unfit says why it is left out.
	unfit error
}

// collection is the pictures that a training uses, in the order of its examples.
type collection struct {
	examples
	pictures            []picture
	classes             []string
	hasPeople           bool
	duplicates, leftOut int
}

// plain makes names that differ only in letter case or spacing the same.
func plain(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), " ")) }

func firstColumn(list *index.Index, names ...string) string {
	for _, name := range names {
		if slices.Contains(list.Columns(), name) {
			return name
		}
	}
	return ""
}

func (s *Study) read(ctx context.Context, job *analysis.Job, result *analysis.Result) (*collection, error) {
	f := job.File("index")
	list, err := job.Index(f, "file|image|picture|path")
	if err != nil {
		return nil, err
	} else if len(list.Rows) > maxPictures {
		return nil, fmt.Errorf("%s: its %d pictures are past the limit of %d; list fewer", f.Path, len(list.Rows), maxPictures)
	}
	result.Warn(list.Warnings...)
	pictures, err := s.label(f.Path, list)
	if err != nil {
		return nil, err
	}
	var done atomic.Int64
	err = learn.Each(ctx, len(pictures), func(i int) error {
		path, err := list.Rows[i].Path("file")
		if err != nil {
			return err
		}
		job.Progress(readingShare*float64(done.Add(1))/float64(len(pictures)), "measuring the pictures")
		image, err := Read(path, s.Check)
		if err != nil {
			return list.Rows[i].Errorf("%w", err)
		}
		p := &pictures[i]
		p.content, p.warnings = contentOf(image), image.Warnings
		if p.Specimen, p.unfit = s.Describe(image); p.unfit != nil && !errors.Is(p.unfit, ErrUnfit) {
			return list.Rows[i].Errorf("%s: %w", path, p.unfit)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	c := collect(pictures, result)
	if err := cmp.Or(c.group(ctx, s.SameLook), c.check()); err != nil {
		return nil, fmt.Errorf("%s: %w", f.Path, err)
	}
	return c, nil
}

// label gives each row its class and, if the index has people, its person.
func (s *Study) label(path string, list *index.Index) ([]picture, error) {
	classes := firstColumn(list, append([]string{"class", "label", "diagnosis"}, s.Conditions...)...)
	people := firstColumn(list, "person", "patient", "patient_id", "subject", "participant", "slide")
	if classes == "" {
		return nil, fmt.Errorf("%s: there is no column class among %.200s; add one that names each picture's class", path, strings.Join(list.Columns(), ", "))
	}
	pictures := make([]picture, len(list.Rows))
	for i, row := range list.Rows {
		p := picture{name: row.Text("file"), class: plain(row.Text(classes)), person: plain(row.Text(people))}
		if p.class == "" {
			return nil, row.Errorf("its %s is empty; fill it in, or remove the row", classes)
		} else if people != "" && p.person == "" {
			return nil, row.Errorf("its %s is empty; fill it in, or remove the row", people)
		}
		if slices.Contains(s.Conditions, classes) {
			switch p.class {
			case "1", "yes", "true":
				p.class = classes
			case "0", "no", "false":
				p.class = "no " + classes
			}
		}
		pictures[i] = p
	}
	return pictures, nil
}

// contentOf hashes the samples, so that a copy in another format is found too.
func contentOf(image *volume.Image) [sha256.Size]byte {
	hash, bytes := sha256.New(), fmt.Append(nil, image.Size)
	for _, channel := range image.Channels {
		for _, v := range channel {
			bytes = binary.LittleEndian.AppendUint32(bytes, math.Float32bits(v))
		}
		hash.Write(bytes)
		bytes = bytes[:0]
	}
	return [sha256.Size]byte(hash.Sum(nil))
}

// collect keeps the first of each picture's copies. If their classes differ,
// nobody can tell which is right, and none is kept.
func collect(pictures []picture, result *analysis.Result) *collection {
	c, firsts := &collection{}, map[[sha256.Size]byte]int{}
	for i, p := range pictures {
		first, isCopy := firsts[p.content]
		if !isCopy {
			firsts[p.content] = i
			continue
		}
		c.duplicates++
		result.Warnf("%s has the same pixels as %s, and was removed", p.name, pictures[first].name)
		if p.class != pictures[first].class {
			pictures[first].unfit = fmt.Errorf("its copy %s has another class", p.name)
		}
	}
	var unfit *analysis.Table
	for i, p := range pictures {
		switch {
		case firsts[p.content] != i:
		case p.unfit != nil:
			if c.leftOut++; unfit == nil {
				unfit = result.Table("left-out", "Pictures that were left out", fileColumn, classColumn, analysis.Column{Name: "reason", Label: "Reason"})
			}
			unfit.Row(analysis.Words(p.name), analysis.Words(p.class), analysis.Words(p.unfit.Error()))
		default:
			result.Warn(p.warnings...)
			c.pictures, c.rows, c.classes, c.hasPeople = append(c.pictures, p), append(c.rows, p.Values), append(c.classes, p.class), p.person != ""
		}
	}
	c.classes = slices.Compact(slices.Sorted(slices.Values(c.classes)))
	for _, p := range c.pictures {
		c.labels = append(c.labels, slices.Index(c.classes, p.class))
	}
	return c
}

// group joins the pictures of one person, and those that look alike. A group's
// number is that of its first picture.
func (c *collection) group(ctx context.Context, sameLook float64) error {
	c.groups = upTo(len(c.pictures))
	for i, p := range c.pictures {
		if err := ctx.Err(); err != nil {
			return err
		}
		floats.Scale(1/max(floats.Norm(p.Look, 2), 1e-12), p.Look)
		for j, earlier := range c.pictures[:i] {
			if c.groups[i] != c.groups[j] && (c.hasPeople && p.person == earlier.person || floats.Dot(p.Look, earlier.Look) > sameLook) {
				c.join(c.groups[i], c.groups[j])
			}
		}
	}
	return nil
}

func (c *collection) join(a, b int) {
	for i, group := range c.groups {
		if group == max(a, b) {
			c.groups[i] = min(a, b)
		}
	}
}

func (c *collection) members(label int) []int {
	return slices.DeleteFunc(upTo(len(c.labels)), func(i int) bool { return c.labels[i] != label })
}

func (c *collection) check() error {
	if len(c.classes) < 2 || len(c.classes) > maxClasses {
		return fmt.Errorf("a training takes 2 to %d classes, and the %d pictures that can be used have %d; %d were left out", maxClasses, len(c.pictures), len(c.classes), c.leftOut+c.duplicates)
	}
	for label, class := range c.classes {
		if n := c.pick(c.members(label)).groupCount(); n < minGroups {
			return fmt.Errorf("the class %.40q has %d people or distinct pictures, and needs %d; add more, or mend its spelling", class, n, minGroups)
		}
	}
	return nil
}
