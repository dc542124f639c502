package evoked

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/analysis"
)

// oddballShare is the most of the stimuli that a rare one may make up.
const oddballShare = 1.0 / 3

var (
	ignoredWords  = regexp.MustCompile(`ignored?|unattended|(non|not)[ _-]?(target|attended)|standard|frequent`)
	attendedWords = regexp.MustCompile(`attend(ed)?|target|deviant|oddball`)
)

// contrast is attended stimuli less ignored ones.
type contrast struct {
	// site is empty for that of all sites.
	site              string
	attended, ignored []*condition
}

func (c contrast) wave(channel int) wave {
	return averageOf(c.attended, channel).less(averageOf(c.ignored, channel))
}

func labels(conditions []*condition) (all []string) {
	for _, c := range conditions {
		all = append(all, c.label)
	}
	return all
}

// siteOf is what a marker says besides whether it was attended.
func siteOf(c *condition) string {
	return strings.Trim(attendedWords.ReplaceAllString(ignoredWords.ReplaceAllString(labelKey(c.label), ""), ""), " _-/:,")
}

func (s *study) named(names []string) (found []*condition, err error) {
	for _, name := range names {
		at := slices.IndexFunc(s.conditions, func(c *condition) bool { return labelKey(c.label) == labelKey(name) })
		if at < 0 {
			return nil, fmt.Errorf("marker %.40q is not among those with enough clean epochs, %s; use one of these", name, listed(labels(s.conditions)))
		} else if !slices.Contains(found, s.conditions[at]) {
			found = append(found, s.conditions[at])
		}
	}
	return found, nil
}

func (s *study) except(some []*condition) []*condition {
	return slices.DeleteFunc(slices.Clone(s.conditions), func(c *condition) bool { return slices.Contains(some, c) })
}

// contrasts returns that of all sites, and then one for each site that was both
// attended and ignored. There are none if nothing tells the stimuli apart.
func (r *runner) contrasts(s *study, result *analysis.Result) (_ []contrast, err error) {
	var all contrast
	if _, err = s.named(r.markers); err != nil {
		return nil, err
	} else if all.attended, err = s.named(r.attended); err != nil {
		return nil, err
	} else if all.ignored, err = s.named(r.ignored); err != nil {
		return nil, err
	}
	switch {
	case all.attended == nil && all.ignored == nil:
		if all = s.guessContrast(result); all.attended == nil || all.ignored == nil {
			return nil, nil
		}
	case all.ignored == nil:
		all.ignored = s.except(all.attended)
	case all.attended == nil:
		all.attended = s.except(all.ignored)
	}
	if len(all.attended) == 0 || len(all.ignored) == 0 || slices.ContainsFunc(all.attended, func(c *condition) bool { return slices.Contains(all.ignored, c) }) {
		return nil, fmt.Errorf("--attended and --ignored each need markers of their own, among %s", listed(labels(s.conditions)))
	}
	found := []contrast{all}
	for _, a := range all.attended {
		at := slices.IndexFunc(all.ignored, func(c *condition) bool { return siteOf(c) == siteOf(a) })
		if at >= 0 && len(all.attended) > 1 {
			found = append(found, contrast{siteOf(a), []*condition{a}, all.ignored[at : at+1]})
		} else if at < 0 && siteOf(a) != "" && attendedWords.MatchString(labelKey(a.label)) {
			result.Warnf("the site of %.40q was never ignored, so the difference mixes attention with site; record a block with the other site attended", a.label)
		}
	}
	return found, nil
}

func (s *study) guessContrast(result *analysis.Result) (c contrast) {
	for _, condition := range s.conditions {
		if key := labelKey(condition.label); ignoredWords.MatchString(key) {
			c.ignored = append(c.ignored, condition)
		} else if attendedWords.MatchString(key) {
			c.attended = append(c.attended, condition)
		}
	}
	if c.attended != nil && c.ignored != nil || len(s.conditions) < 2 || s.response == early {
		return c
	}
	rare := slices.MinFunc(s.conditions, func(a, b *condition) int { return a.offered - b.offered })
	if c.attended != nil || c.ignored != nil || len(s.conditions) > 2 || float64(rare.offered) > oddballShare*float64(s.offered) {
		result.Warn("attended and ignored stimuli were not compared; name the attended marker with --attended")
		return contrast{}
	}
	result.Warnf("marker %.40q is the rare one, so it is taken as the attended; give --attended to confirm or correct that", rare.label)
	return contrast{attended: []*condition{rare}, ignored: s.except([]*condition{rare})}
}
