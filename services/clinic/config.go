package clinic

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/ambula-rehab/ambula/internal/bus"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/clinic/internal/web"
)

// Config is the service's settings. An address that is empty means this process's own.
type Config struct {
	GpdAddr, ScoringAddr string
	// Stations are the bedside machines, each as ID=ADDRESS, or as
	// ID=ACQUISITION+STIMULATOR where the two services have an address each.
	Stations []string
	RedisURL string
	// PublicURL is the console's address as browsers know it, if that is not the HTTP address.
	PublicURL string
	OIDC      OIDC
	// Demo, if set, adds simulated patients who use this equipment.
	Demo *pb.Equipment
	// Announce hears the console's address, and the link that makes the first administrator if there is none.
	Announce func(console, setUpLink string)
}

// OIDC is a hospital's own log-in. It is off without an issuer.
type OIDC struct {
	Issuer, ClientID, ClientSecret, GroupsClaim string
	Scopes                                      []string
	// Roles are each GROUP=ROLE.
	Roles []string
}

type stationAddrs struct{ id, acquisition, stimulator string }

// Validate reports the first setting that is wrong.
func (c Config) Validate() error {
	if c.PublicURL != "" {
		if u, err := url.Parse(c.PublicURL); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" || strings.Trim(u.Path, "/") != "" {
			return fmt.Errorf("--public-url %q: write it as https://HOST, with no path", c.PublicURL)
		}
	}
	_, stationsErr := c.stations()
	_, oidcErr := c.OIDC.parse()
	return errors.Join(stationsErr, oidcErr)
}

func (c Config) stations() ([]stationAddrs, error) {
	if len(c.Stations) == 0 {
		return []stationAddrs{{id: "local"}}, nil
	}
	var stations []stationAddrs
	seen := map[string]bool{}
	for _, text := range c.Stations {
		id, addrs, isPair := strings.Cut(text, "=")
		acquisition, stimulator, isApart := strings.Cut(addrs, "+")
		if _, err := bus.ParseSession(id); err != nil || !isPair || seen[id] {
			return nil, fmt.Errorf("--station %q: write it as ID=ADDRESS or ID=ACQUISITION+STIMULATOR, each with an id of its own in letters, digits and dashes", text)
		}
		if seen[id] = true; !isApart {
			stimulator = acquisition
		}
		stations = append(stations, stationAddrs{id, acquisition, stimulator})
	}
	return stations, nil
}

func (o OIDC) parse() (*web.OIDC, error) {
	if o.Issuer == "" {
		return nil, nil
	}
	if o.ClientID == "" || len(o.Roles) == 0 {
		return nil, errors.New("--oidc-issuer needs --oidc-client-id, and at least one --oidc-role GROUP=ROLE")
	}
	parsed := &web.OIDC{Issuer: o.Issuer, ClientID: o.ClientID, ClientSecret: o.ClientSecret, Scopes: o.Scopes, GroupsClaim: o.GroupsClaim, Roles: map[string]pb.Role{}}
	for _, text := range o.Roles {
		cut := strings.LastIndex(text, "=") // a directory's group may have = in it
		role := pb.Role(pb.Role_value["ROLE_"+strings.ToUpper(text[cut+1:])])
		if cut < 1 || role == pb.Role_ROLE_UNSPECIFIED {
			return nil, fmt.Errorf("--oidc-role %q: write it as GROUP=ROLE, with researcher, therapist or administrator", text)
		}
		parsed.Roles[text[:cut]] = role
	}
	return parsed, nil
}
