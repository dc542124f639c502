package signal

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// ErrNoChannel reports that no channel has a name or a role.
var ErrNoChannel = errors.New("no channel")

// Channel returns the channel that a user names. Letter case, punctuation and a
// unit in the name do not matter, its number from 1 serves too, and so does a
// part of the name that only one channel has: "O1" finds "EEG O1-Ref".
func (r *Recording) Channel(name string) (*Channel, error) {
	switch found := r.named(name); len(found) {
	case 0:
		return nil, fmt.Errorf("%w %q among %s; use one of these names", ErrNoChannel, Shorten(name), List(r.Channels))
	case 1:
		return found[0], nil
	default:
		return nil, fmt.Errorf("%q could be any of %s; give the whole name, or a number such as %d",
			Shorten(name), List(found), slices.Index(r.Channels, found[0])+1)
	}
}

func (r *Recording) named(name string) []*Channel {
	name = strings.TrimSpace(name)
	key := KeyOf(name)
	for _, matches := range []func(int, *Channel) bool{
		func(_ int, c *Channel) bool { return c.Name == name },
		func(_ int, c *Channel) bool { return strings.EqualFold(c.Name, name) },
		func(_ int, c *Channel) bool { return key != "" && KeyOf(c.Name) == key },
		func(_ int, c *Channel) bool { return key != "" && c.Key() == key },
		func(i int, _ *Channel) bool { return strconv.Itoa(i+1) == name },
		func(_ int, c *Channel) bool {
			return key != "" && !strings.Contains(name, ":") && strings.Contains("_"+c.Key()+"_", "_"+key+"_")
		},
	} {
		if found := r.where(matches); found != nil {
			return found
		}
	}
	return nil
}

func (r *Recording) where(matches func(int, *Channel) bool) []*Channel {
	var found []*Channel
	for i, c := range r.Channels {
		if matches(i, c) {
			found = append(found, c)
		}
	}
	return found
}

// Assign gives a role to the channel that a user chose, as in --column ROLE=NAME.
// A unit after a colon, as in "wy:rad/s", replaces the channel's own.
func (r *Recording) Assign(role, choice string) error {
	var unit Unit
	if at := strings.LastIndex(choice, ":"); at >= 0 && r.named(choice) == nil {
		unit, _ = ParseUnit(choice[at+1:])
		choice = choice[:at]
	}
	c, err := r.Channel(choice)
	if err != nil {
		return fmt.Errorf("--column %s: %w", Shorten(role), err)
	}
	if unit != "" {
		c.Unit = unit
	}
	r.SetRole(role, c)
	return nil
}

// SetRole gives a role to one of the recording's channels.
func (r *Recording) SetRole(role string, c *Channel) {
	if r.roles == nil {
		r.roles = map[string]*Channel{}
	}
	r.roles[KeyOf(role)] = c
}

// Assigned returns the channel that was given a role, or nil.
func (r *Recording) Assigned(role string) *Channel { return r.roles[KeyOf(role)] }

// Find returns the channel that was given a role, or else the one that is named
// as the role, or else the one with the first of the usual names that any has.
// With none, the error wraps ErrNoChannel.
func (r *Recording) Find(role string, usualNames ...string) (*Channel, error) {
	if c := r.Assigned(role); c != nil {
		return c, nil
	}
	keys, wholeKeys := make([]string, len(r.Channels)), make([]string, len(r.Channels))
	for i, c := range r.Channels {
		keys[i], wholeKeys[i] = c.Key(), KeyOf(c.Name)
	}
	for _, name := range append([]string{role}, usualNames...) {
		key := KeyOf(name)
		found := r.where(func(i int, c *Channel) bool {
			return key != "" && (keys[i] == key || wholeKeys[i] == key) && !r.hasRole(c)
		})
		if len(found) == 1 {
			return found[0], nil
		} else if len(found) > 1 {
			return nil, fmt.Errorf("channels %s could each be %s; choose one with --column %[2]s=NAME", List(found), role)
		}
	}
	return nil, fmt.Errorf("%w for %s among %s; name it with --column %[2]s=NAME", ErrNoChannel, role, List(r.Channels))
}

func (r *Recording) hasRole(c *Channel) bool {
	for _, assigned := range r.roles {
		if assigned == c {
			return true
		}
	}
	return false
}

// Text returns the column of words with the first of the names that any has.
func (r *Recording) Text(names ...string) (Text, bool) {
	for _, name := range names {
		if at := slices.IndexFunc(r.Texts, func(t Text) bool { return KeyOf(t.Name) == KeyOf(name) }); at >= 0 {
			return r.Texts[at], true
		}
	}
	return Text{}, false
}
