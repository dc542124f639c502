package presence

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/ambula-rehab/ambula/internal/format/table"
	"github.com/ambula-rehab/ambula/internal/score/activity/timeline"
)

// usualNames has the keys of each role's column, best first.
var usualNames = map[string][]string{
	"time":        table.TimeKeys,
	"beacon":      {"beacon", "gateway", "receiver", "anchor", "beacon_id", "gateway_id", "uuid", "data_source_uuid", "source", "mac", "address"},
	"rssi":        {"rssi", "rssi_dbm", "rssi_d_bm", "rss", "signal_strength", "strength"},
	"value":       {"value"},
	"description": {"description", "human_readable_description"},
	"heart":       {"heart_rate", "heart_rate_bpm", "hr", "hr_bpm", "bpm", "pulse"},
	"room":        {"room", "true_room", "location"},
	"activity":    {"activity", "label"},
}

var strengthWords = regexp.MustCompile(`(?i)^rssi[\W_]+|[\W_]+(rssi|dbm)\W*$`)

func (p *parser) has(role string) bool {
	_, has := p.columns[role]
	return has
}

func (p *parser) text(role string) string {
	if c, has := p.columns[role]; has {
		return p.table.Text(c)
	}
	return ""
}

func (p *parser) isWanted(beacon string) bool {
	return len(p.wanted) == 0 || timeline.Find(p.wanted, beacon) != timeline.None
}

func (p *parser) findColumns(chosen map[string]string) (err error) {
	all := p.table.Columns()
	p.columns = map[string]table.Column{}
	if len(all) == 4 && all[0].Name == "" && all[3].HasWords {
		p.columns = map[string]table.Column{"time": all[0], "beacon": all[1], "value": all[2], "description": all[3]}
	}
	for _, role := range slices.Sorted(maps.Keys(chosen)) {
		if usualNames[role] == nil {
			return fmt.Errorf("--column %.40s: there is no such role; use %s", role, strings.Join(slices.Sorted(maps.Keys(usualNames)), ", "))
		} else if p.columns[role], err = p.table.Choose(chosen[role]); err != nil {
			return fmt.Errorf("--column %s: %w", role, err)
		}
	}
	for _, role := range slices.Sorted(maps.Keys(usualNames)) {
		if found := p.table.Find(usualNames[role]...); len(found) == 1 && !p.has(role) {
			p.columns[role] = found[0]
		} else if len(found) > 1 && !p.has(role) {
			return fmt.Errorf("columns %s could each be %s; choose one with --column %[2]s=NAME", table.List(found), role)
		}
	}
	switch {
	case p.has("rssi") && p.has("beacon"):
		delete(p.columns, "value")
	case p.has("value") && (p.has("beacon") || p.has("description")):
	case p.has("rssi") || p.has("beacon") || p.has("value") || !p.findWide():
		return fmt.Errorf("there are no beacons and strengths among %s; name their columns with --column beacon=NAME --column rssi=NAME", table.List(all))
	}
	return nil
}

func beaconName(c table.Column) string { return strengthWords.ReplaceAllString(c.ChannelName(), "") }

// findWide takes the columns that are named as strengths, or else all of numbers that have no role.
func (p *parser) findWide() bool {
	var named []table.Column
	roles := slices.Collect(maps.Values(p.columns))
	for _, c := range p.table.Columns() {
		hasRole := slices.ContainsFunc(roles, func(other table.Column) bool { return other.Index == c.Index })
		if hasRole || c.HasWords || !p.isWanted(beaconName(c)) {
			continue
		}
		if p.wide = append(p.wide, c); beaconName(c) != c.ChannelName() {
			named = append(named, c)
		}
	}
	if len(named) > 0 && len(p.wanted) == 0 {
		p.wide = named
	}
	return len(p.wide) > 0
}
