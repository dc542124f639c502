package text

import "strings"

// Settings holds the "key=value" lines of a header by their "[section]".
type Settings struct{ values map[[2]string]string }

// ParseSettings reads a header in the style of an INI file. A value that opens
// with `"#` runs over the lines up to `#"`, as NIRx writes its matrices.
func ParseSettings(data []byte) (Settings, error) {
	rest, err := Decode(data)
	s := Settings{map[[2]string]string{}}
	var section, line string
	for rest != "" {
		line, rest, _ = strings.Cut(rest, "\n")
		line = strings.TrimSpace(line)
		key, value, hasValue := strings.Cut(line, "=")
		switch {
		case strings.HasPrefix(line, "[") && strings.HasSuffix(line, "]"):
			section = strings.ToLower(line[1 : len(line)-1])
		case hasValue && line[0] != ';':
			if value == `"#` {
				value, rest, _ = strings.Cut(rest, `#"`)
			}
			s.values[[2]string{section, strings.ToLower(strings.TrimSpace(key))}] = strings.TrimSpace(value)
		}
	}
	return s, err
}

// Get returns a value, or "". Letter case does not matter.
func (s Settings) Get(section, key string) string {
	return s.values[[2]string{strings.ToLower(section), strings.ToLower(key)}]
}

// Keys lists a section's keys in lower case, in no order.
func (s Settings) Keys(section string) []string {
	var keys []string
	for key := range s.values {
		if strings.EqualFold(key[0], section) {
			keys = append(keys, key[1])
		}
	}
	return keys
}
