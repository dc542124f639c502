package command

import (
	"cmp"
	"errors"
	"slices"

	"github.com/spf13/pflag"

	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
	"github.com/ambula-rehab/ambula/services/acquisition"
	"github.com/ambula-rehab/ambula/services/clinic"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

const (
	simulatedSensor = "simulated"
	simulatedEEG    = "simulated-eeg=simulated:eeg"
	simulatedEMG    = "simulated-emg=simulated:emg"
)

// clinicFlags are the clinic service's part of serve.
type clinicFlags struct {
	clinic.Config
	isDemo bool
	// announced are the rows that tell where the console is.
	announced [][]string
}

func (f *clinicFlags) add(flags *pflag.FlagSet) {
	flags.BoolVar(&f.isDemo, "demo", false, "add simulated patients and sensors, an emulated stimulator and emulated vibromotors")
	flags.StringVar(&f.PublicURL, "public-url", "", "clinic: the console's `URL` as browsers know it (default: the HTTP address)")
	flags.StringVar(&f.RedisURL, "redis", "", "clinic: the `URL` of Redis, which replicas share (default: a twin inside this process)")
	flags.StringVar(&f.GpdAddr, "gpd", "", "clinic: gpd's gRPC `address` (default: this process, or else "+loopback(allGRPCPort+gpdNumber)+")")
	flags.StringVar(&f.ScoringAddr, "scoring", "", "clinic: the scoring service's gRPC `address` (default: this process, or else "+loopback(allGRPCPort+scoringNumber)+")")
	flags.StringArrayVar(&f.Stations, "station", nil, "clinic: a bedside machine, as `ID=ADDRESS` or ID=ACQUISITION+STIMULATOR; may be repeated (default: this machine)")
	flags.StringVar(&f.OIDC.Issuer, "oidc-issuer", "", "clinic: the `URL` of the hospital's OIDC provider")
	flags.StringVar(&f.OIDC.ClientID, "oidc-client-id", "", "clinic: ambula's `id` at that provider")
	flags.StringVar(&f.OIDC.ClientSecret, "oidc-client-secret", "", "clinic: its `secret`; better given by the variable")
	flags.StringArrayVar(&f.OIDC.Scopes, "oidc-scope", []string{"profile", "email"}, "clinic: a `scope` to ask for; may be repeated")
	flags.StringVar(&f.OIDC.GroupsClaim, "oidc-groups-claim", "groups", "clinic: the `claim` that lists a person's groups")
	flags.StringArrayVar(&f.OIDC.Roles, "oidc-role", nil, "clinic: a group's role, as `GROUP=ROLE`; may be repeated")
}

// complete fills in where the other services are, and adds the demo's equipment to those in this process.
func (f *clinicFlags) complete(has func(service string) bool, sensors *acquisition.Config, gateway *stimulator.Config, gatewayAddr string) error {
	if f.isDemo {
		f.Demo = &pb.Equipment{SensorIds: []string{simulatedSensor}, DeviceId: stimulator.Emulated}
		sensors.Sensors, sensors.Signals = with(sensors.Sensors, simulatedSensor), with(sensors.Signals, simulatedEEG, simulatedEMG)
		gateway.Devices = with(gateway.Devices, stimulator.Emulated, stimulator.EmulatedVibromotors)
	}
	if !has("clinic") {
		return nil
	}
	if f.isDemo && len(f.Stations) > 1 {
		return errors.New("--demo is for a clinic with one station; leave out the others")
	}
	elsewhere := func(service string, number int) string {
		if has(service) {
			return ""
		}
		return loopback(allGRPCPort + number)
	}
	f.GpdAddr, f.ScoringAddr = cmp.Or(f.GpdAddr, elsewhere("gpd", gpdNumber)), cmp.Or(f.ScoringAddr, elsewhere("scoring", scoringNumber))
	if len(f.Stations) == 0 {
		f.Stations = []string{"local=" + elsewhere("acquisition", acquisitionNumber) + "+" + cmp.Or(gatewayAddr, elsewhere("stimulator", stimulatorNumber))}
	}
	f.Announce = func(console, setUpLink string) {
		if f.announced = [][]string{{"console", console}}; setUpLink != "" {
			f.announced = append(f.announced, []string{"set-up", setUpLink, "(makes the first administrator; works once)"})
		}
	}
	return f.Validate()
}

func with(list []string, more ...string) []string {
	return append(list, slices.DeleteFunc(more, func(item string) bool { return slices.Contains(list, item) })...)
}
