package lsl

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

const maxPredicateBytes = 4096

var predicateToken = regexp.MustCompile(`'[^']*'|"[^"]*"|[!<>]=|[\w.-]+|\S`)

// matches evaluates the part of XPath that LSL programs search with: comparisons
// of the description's own fields, and, or, not, contains and starts-with.
// Any other predicate matches nothing.
func (i Info) matches(predicate string) bool {
	if len(predicate) > maxPredicateBytes {
		return false
	}
	e := evaluation{info: i, tokens: predicateToken.FindAllString(predicate, -1)}
	return len(e.tokens) == 0 || e.or() && len(e.tokens) == 0 && !e.isMalformed
}

// field returns an element of the description by its name in the XML.
func (i Info) field(name string) (string, bool) {
	value, ok := map[string]string{
		"name": i.Name, "type": i.Type, "source_id": i.SourceID, "uid": i.UID, "session_id": i.Session, "hostname": i.Hostname,
		"channel_count": strconv.Itoa(len(i.Channels)), "channel_format": string(i.Format), "nominal_srate": formatNumber(i.RateHz),
	}[name]
	return value, ok
}

type evaluation struct {
	info        Info
	tokens      []string
	isMalformed bool
}

func (e *evaluation) take() string {
	if len(e.tokens) == 0 {
		e.isMalformed = true
		return ""
	}
	token := e.tokens[0]
	e.tokens = e.tokens[1:]
	return token
}

func (e *evaluation) accept(token string) bool {
	return len(e.tokens) > 0 && e.tokens[0] == token && e.take() == token
}

func (e *evaluation) expect(token string) {
	if !e.accept(token) {
		e.isMalformed = true
	}
}

func (e *evaluation) or() bool {
	result := e.and()
	for e.accept("or") {
		result = e.and() || result
	}
	return result
}

func (e *evaluation) and() bool {
	result := e.condition()
	for e.accept("and") {
		result = e.condition() && result
	}
	return result
}

func (e *evaluation) condition() bool {
	switch {
	case e.accept("not"):
		return !e.condition()
	case e.accept("("):
		defer e.expect(")")
		return e.or()
	case e.accept("contains"):
		return strings.Contains(e.arguments())
	case e.accept("starts-with"):
		return strings.HasPrefix(e.arguments())
	}
	left, operator, right := e.value(), e.take(), e.value()
	order := strings.Compare(left, right)
	if a, err := strconv.ParseFloat(left, 64); err == nil {
		if b, err := strconv.ParseFloat(right, 64); err == nil {
			order = cmp.Compare(a, b)
		}
	}
	result, ok := map[string]bool{"=": order == 0, "!=": order != 0, "<": order < 0, "<=": order <= 0, ">": order > 0, ">=": order >= 0}[operator]
	e.isMalformed = e.isMalformed || !ok
	return result
}

func (e *evaluation) arguments() (first, second string) {
	e.expect("(")
	first = e.value()
	e.expect(",")
	defer e.expect(")")
	return first, e.value()
}

func (e *evaluation) value() string {
	token := e.take()
	if len(token) >= 2 && (token[0] == '\'' || token[0] == '"') {
		return token[1 : len(token)-1]
	}
	if value, ok := e.info.field(token); ok {
		return value
	}
	if _, err := strconv.ParseFloat(token, 64); err != nil {
		e.isMalformed = true
	}
	return token
}
