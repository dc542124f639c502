package sensormap

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/ambula-rehab/ambula/internal/format/yamlfile"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/signal"
)

// ReadFile reads a map's file.
func ReadFile(path string) (Map, error) {
	// Parse names the file itself, with the line.
	data, err := yamlfile.ReadFile(path, func(data []byte) ([]byte, error) { return data, nil })
	if err != nil {
		return Map{}, err
	}
	return Parse(path, data)
}

// Parse reads a map. Its errors, and those of Bind, name file, the line and the cure.
func Parse(file string, data []byte) (Map, error) {
	m := Map{file: file}
	document, err := yamlfile.Decode[yaml.Node](data)
	if err != nil {
		return Map{}, fmt.Errorf("%s: %w", file, err)
	}
	root := document.Content[0]
	err = m.eachKey(root, append([]string{"time"}, footNames[:]...), func(key string, value *yaml.Node) (err error) {
		if key == "time" {
			m.time, err = m.parseTime(value)
		} else {
			m.feet[slices.Index(footNames[:], key)], err = m.parseFoot(value)
		}
		return err
	})
	if err == nil && m.feet[gait.Unstated] != nil && (m.feet[gait.Left] != nil || m.feet[gait.Right] != nil) {
		err = m.errorf(root.Line, "there is foot beside left or right; use foot for one set of channels, or left and right for two")
	}
	return m, err
}

// resolve follows an alias. Nothing here recurses, so a loop of them does no harm.
func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func (m Map) eachKey(node *yaml.Node, keys []string, take func(key string, value *yaml.Node) error) error {
	choices := strings.Join(keys, ", ")
	if node.Kind != yaml.MappingNode || len(node.Content) == 0 {
		return m.errorf(node.Line, "keys are wanted here; give some of %s, each with a colon and a space", choices)
	}
	var seen []string
	for pair := range slices.Chunk(node.Content, 2) {
		key := strings.ToLower(pair[0].Value)
		switch {
		case !slices.Contains(keys, key):
			return m.errorf(pair[0].Line, "%q is not a key here; use %s", signal.Shorten(pair[0].Value), choices)
		case slices.Contains(seen, key):
			return m.errorf(pair[0].Line, "%s is given twice; keep one", key)
		}
		seen = append(seen, key)
		if err := take(key, resolve(pair[1])); err != nil {
			return err
		}
	}
	return nil
}

func (m Map) parseTime(node *yaml.Node) (*input, error) {
	if node.Kind == yaml.ScalarNode && strings.EqualFold(node.Value, "none") {
		return &input{line: node.Line}, nil
	}
	in, err := m.parseInput(node, "channel", "unit", "scale")
	if err != nil {
		return nil, err
	}
	if _, isTime := in.unit.InSeconds(); in.unit != "" && !isTime {
		return nil, m.errorf(in.line, "%q is not a unit of time; use s, ms, us or ns, with a scale for a counter of samples", in.unit)
	}
	if len(in.channels) > 1 || in.gain < 0 {
		return nil, m.errorf(in.line, "the time is one channel that rises; name one, with a scale above 0")
	}
	return in, nil
}

func (m Map) parseFoot(node *yaml.Node) (*[sensorCount]*input, error) {
	var foot [sensorCount]*input
	return &foot, m.eachKey(node, sensorNames[:], func(key string, value *yaml.Node) (err error) {
		s, keys := sensor(slices.Index(sensorNames[:], key)), []string{"channel", "sign", "scale", "offset"}
		if s == gyro {
			keys = append(keys, "unit")
		}
		if foot[s], err = m.parseInput(value, keys...); err == nil && s == gyro && len(foot[s].channels) > 1 {
			return m.errorf(value.Line, "gyro has %d channels; name the one axis about which the foot rolls from heel to toe", len(foot[s].channels))
		}
		return err
	})
}

func (m Map) parseInput(node *yaml.Node, keys ...string) (_ *input, err error) {
	in := &input{line: node.Line, gain: 1}
	if node.Kind != yaml.MappingNode {
		in.channels, err = m.parseChannels(node)
		return in, err
	}
	err = m.eachKey(node, keys, func(key string, value *yaml.Node) (err error) {
		number, numberErr := strconv.ParseFloat(value.Value, 64)
		switch {
		case key == "channel":
			in.channels, err = m.parseChannels(value)
		case key == "unit":
			in.unit, _ = signal.ParseUnit(value.Value)
		case key == "sign" && math.Abs(number) != 1:
			err = m.errorf(value.Line, "sign is %q; use 1 or -1", signal.Shorten(value.Value))
		case numberErr != nil || !gait.Measured(number) || key == "scale" && number == 0:
			err = m.errorf(value.Line, "%s is %q; give a number with a decimal point, such as 0.061", key, signal.Shorten(value.Value))
		case key == "offset":
			in.offset = number
		default:
			in.gain, in.isScaled = in.gain*number, in.isScaled || key == "scale"
		}
		return err
	})
	if err == nil && in.channels == nil {
		err = m.errorf(node.Line, "no channel is named; add channel: LABEL, or its number from 1")
	}
	return in, err
}

func (m Map) parseChannels(node *yaml.Node) ([]reference, error) {
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode && len(node.Content) > 0 {
		items = node.Content
	}
	var channels []reference
	for _, item := range items {
		item = resolve(item)
		r := reference{line: item.Line, label: item.Value}
		if item.Kind != yaml.ScalarNode || item.Value == "" {
			return nil, m.errorf(item.Line, "a channel is wanted here; give its label, its number from 1, or a list such as [2, 3]")
		}
		if item.Tag == "!!int" {
			if r.number, _ = strconv.Atoi(item.Value); r.number < 1 {
				return nil, m.errorf(item.Line, "there is no channel %s; count channels from 1", signal.Shorten(item.Value))
			}
		}
		channels = append(channels, r)
	}
	return channels, nil
}
