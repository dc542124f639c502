package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// shown is a call of ambula that a page or a help shows.
type shown struct {
	where string
	args  []string
	// stdout is the file after ">".
	stdout string
	// isMention is for one within a sentence, which may leave out its arguments.
	isMention bool
}

func (s shown) String() string { return s.where + ": ambula " + strings.Join(s.args, " ") }

var (
	codeSpan = regexp.MustCompile("`([^`]+)`")
	// A call starts a line, a pipe or a substitution, perhaps after a prompt, sudo and variables.
	callStart = regexp.MustCompile(`(?:^|[|;&(])\s*(?:\$ )?(?:sudo (?:-u \w+ )?)?(?:\w+=\S* )*(?:(?:\./)?ambula|go run \./cmd/ambula)(?: |$)`)
	shellWord = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|[^\s"'|;&)])+|[|;&)]`)
)

// shownIn finds the calls in a page's code blocks and code spans.
func shownIn(page, markdown string) (calls []shown) {
	isInBlock, code := false, ""
	for i, line := range strings.Split(markdown, "\n") {
		where := fmt.Sprintf("%s:%d", page, i+1)
		switch line = strings.TrimSpace(line); {
		case strings.HasPrefix(line, "```"):
			isInBlock = !isInBlock
		case isInBlock && strings.HasSuffix(line, `\`):
			code += strings.TrimSuffix(line, `\`)
		case isInBlock:
			calls, code = append(calls, callsIn(where, code+line, false)...), ""
		default:
			for _, span := range codeSpan.FindAllStringSubmatch(line, -1) {
				calls = append(calls, callsIn(where, span[1], true)...)
			}
		}
	}
	return calls
}

func callsIn(where, code string, isMention bool) (calls []shown) {
	for _, start := range callStart.FindAllStringIndex(code, -1) {
		call := shown{where: where, isMention: isMention}
		words := shellWord.FindAllString(code[start[1]:], -1)
		for i, word := range words {
			if word == ">" && i+1 < len(words) {
				call.stdout = words[i+1]
			}
			if strings.ContainsAny(word[:1], "#>|;&)") || strings.HasPrefix(word, "2>") {
				break
			}
			call.args = append(call.args, strings.NewReplacer(`"`, "", `'`, "").Replace(word))
		}
		calls = append(calls, call)
	}
	return calls
}

func TestCallsAreFoundAsAShellWouldRunThem(t *testing.T) {
	var got []string
	for _, call := range shownIn("p", strings.Join([]string{
		"ambula is prose, and `ambula stop` a mention.",
		"```sh",
		"$ A=b sudo_not ambula nothing",
		"sudo -u ambula ambula doctor # a comment",
		"A=b ambula score gait --group 'a=my walks/*' \\",
		"  --json > out.json",
		"source <(ambula completion bash) && go run ./cmd/ambula demo | less",
		"```",
	}, "\n")) {
		got = append(got, fmt.Sprint(call.where, " ", strings.Join(call.args, "|"), " ", call.stdout, call.isMention))
	}
	want := []string{"p:1 stop true", "p:4 doctor false", "p:6 score|gait|--group|a=my walks/*|--json out.jsonfalse", "p:7 completion|bash false", "p:7 demo false"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
