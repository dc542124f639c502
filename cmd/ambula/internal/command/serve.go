package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/auth"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/credentials"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/telemetry"
	"github.com/ambula-rehab/ambula/services/acquisition"
	"github.com/ambula-rehab/ambula/services/gpd"
	"github.com/ambula-rehab/ambula/services/imaging"
	"github.com/ambula-rehab/ambula/services/scoring"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

// A service that runs alone adds its number to these ports, so that all can run on one machine.
const (
	allGRPCPort = 7400
	allHTTPPort = 7480

	acquisitionNumber = 1
	gpdNumber         = 2
	stimulatorNumber  = 3
	scoringNumber     = 4
	imagingNumber     = 5
	clinicNumber      = 6
	brokerName        = "nats"
	brokerNumber      = 9
	brokerPort        = 4222
)

const defaultDataDir = "ambula-data"

func loopback(port int) string { return net.JoinHostPort("127.0.0.1", strconv.Itoa(port)) }

type serveFlags struct {
	host        host.Config
	credentials string
	logFormat   string
	logLevel    slog.Level
	acquisition acquisition.Config
	gpd         gpd.Config
	scoring     scoring.Config
	imaging     imaging.Config
	clinic      clinicFlags
	stimulator  stimulator.Config
}

type service struct {
	name   string
	number int
	run    host.Service
}

// services lists them in the order in which they start. The stimulator is last, so that it stops first.
func (f *serveFlags) services() []service {
	return []service{
		{brokerName, brokerNumber, nil},
		{"acquisition", acquisitionNumber, f.acquisition.Run},
		{"gpd", gpdNumber, f.gpd.Run},
		{"scoring", scoringNumber, f.scoring.Run},
		{"imaging", imagingNumber, f.imaging.Run},
		{"clinic", clinicNumber, f.clinic.Run},
		{"stimulator", stimulatorNumber, f.stimulator.Run},
	}
}

func serviceNames(services []service) []string {
	var names []string
	for _, s := range services {
		names = append(names, s.name)
	}
	return names
}

func serveCommand() *cobra.Command {
	var f serveFlags
	names := serviceNames(f.services())
	cmd := &cobra.Command{
		Use:   "serve [SERVICE…]",
		Short: "Run the services",
		Long: "Runs the services named, or all of them: " + strings.Join(names, ", ") + `.
Without --nats, a NATS server with JetStream starts inside the process.
/healthz, /readyz and /metrics answer on the HTTP address.`,
		Example: `  ambula serve
  ambula serve --demo
  ambula serve nats
  ambula serve gpd --nats nats://127.0.0.1:4222`,
		ValidArgs: names,
		RunE:      f.serve,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.host.DataDir, "data", defaultDataDir, "`folder` for all that is stored")
	flags.StringVar(&f.host.GRPCAddr, "grpc", "", "the gRPC `address` (default "+loopback(allGRPCPort)+"; each service alone has a port of its own)")
	flags.StringVar(&f.host.HTTPAddr, "http", "", "the HTTP `address` (default "+loopback(allHTTPPort)+"; each service alone has a port of its own)")
	flags.StringVar(&f.host.NATSURL, "nats", "", "the `URL` of a NATS server with JetStream")
	flags.StringVar(&f.host.NATSListen, "nats-listen", "", "the `address` of the NATS server inside (default: one that is private to this process, or "+loopback(brokerPort)+" if nats is named)")
	flags.IntVar(&f.host.Replicas, "replicas", 1, "the `count` of NATS servers that keep each new stream")
	flags.StringVar(&f.credentials, "credentials", "", "the service's `folder` of those that ambula credentials makes; it turns on mutual TLS")
	flags.Func("retention", "acquisition: delete recordings older than this `duration`, such as 87600h, or 0 for never (default: as last set, at first never)", f.setRetention)
	flags.BoolVar(&f.host.Insecure, "insecure", false, "allow listening beyond this machine with no encryption")
	flags.StringVar(&f.host.OTLPAddr, "otlp", "", "send traces to the OTLP gRPC receiver at `HOST:PORT`, or https://HOST:PORT (default: none are sent)")
	flags.StringVar(&f.logFormat, "log-format", "text", "the log's `format`: text or json")
	flags.TextVar(&f.logLevel, "log-level", slog.LevelInfo, "the least `level` to log: debug, info, warn or error")
	flags.StringVar(&f.gpd.StimulatorAddr, "stimulator", "", "gpd: the gateway's gRPC `address` (default: this process, or else "+loopback(allGRPCPort+stimulatorNumber)+")")
	flags.StringArrayVar(&f.stimulator.Devices, "device", []string{stimulator.Emulated}, "stimulator: a device, as `[ID=]MODEL[:PORT]`; may be repeated")
	addSensorFlags(flags, &f.acquisition)
	f.gpd.AddFlags(flags)
	f.scoring.AddFlags(flags)
	f.imaging.AddFlags(flags)
	f.clinic.add(flags)
	cli.FromEnvironment(flags)
	return cmd
}

func (f *serveFlags) serve(cmd *cobra.Command, names []string) error {
	chosen, err := f.choose(names)
	if err = cmp.Or(err, telemetry.CheckOTLP(f.host.OTLPAddr), f.gpd.Validate(), f.scoring.Validate(), f.imaging.Validate()); err != nil {
		return cli.Wrong(err)
	}
	if f.host.Log, err = f.logger(cmd.ErrOrStderr()); err != nil {
		return cli.Wrong(err)
	}
	if err := cmp.Or(checkReplicas(f.host.Replicas, f.host.NATSURL), f.loadCredentials(chosen)); err != nil {
		return err
	}
	var runs []host.Service
	for _, s := range chosen {
		if s.run != nil {
			runs = append(runs, s.run)
		}
	}
	h, err := host.Start(f.host, runs...)
	if err != nil {
		return err
	}
	rows := [][]string{{"serving", strings.Join(serviceNames(chosen), ", ")}, {"grpc", h.GRPCAddr}, {"http", "http://" + h.HTTPAddr}, {"data", h.DataDir}}
	if h.TokenPath != "" {
		rows = slices.Insert(rows, 3, []string{"token", "in " + h.TokenPath})
	}
	if rows = slices.Insert(rows, 1, f.clinic.announced...); f.host.NATSURL == "" && f.host.NATSListen != "" {
		rows = append(rows, []string{"nats", h.NATSURL})
	}
	if err = cli.PrintTable(cmd.OutOrStdout(), rows); err == nil {
		<-cmd.Context().Done()
	}
	return errors.Join(err, h.Close())
}

// choose returns the services to run, after filling in the settings that depend on them.
func (f *serveFlags) choose(names []string) ([]service, error) {
	all := serviceNames(f.services())
	for _, name := range names {
		if !slices.Contains(all, name) {
			return nil, fmt.Errorf("there is no service %q; use %s", name, strings.Join(all, ", "))
		}
	}
	has := func(name string) bool { return len(names) == 0 || slices.Contains(names, name) }
	if slices.Contains(names, brokerName) {
		if f.host.NATSURL != "" {
			return nil, errors.New("--nats names a broker, and the service nats would start another; leave one out")
		}
		f.host.NATSListen = cmp.Or(f.host.NATSListen, loopback(brokerPort))
	}
	if err := f.clinic.complete(has, &f.acquisition, &f.stimulator, f.gpd.StimulatorAddr); err != nil {
		return nil, err
	}
	if has("acquisition") {
		if err := f.acquisition.Validate(); err != nil {
			return nil, err
		}
	}
	if !has("stimulator") {
		f.gpd.StimulatorAddr = cmp.Or(f.gpd.StimulatorAddr, loopback(allGRPCPort+stimulatorNumber))
	} else if err := f.stimulator.Validate(); err != nil {
		return nil, err
	} else {
		f.gpd.Drain = 0 // output ends first and at once, which leaves nothing to wait for
	}

	chosen := slices.DeleteFunc(f.services(), func(s service) bool { return !has(s.name) || s.name == brokerName && f.host.NATSURL != "" })
	number := 0
	if len(chosen) == 1 {
		number = chosen[0].number
	}
	f.host.GRPCAddr = cmp.Or(f.host.GRPCAddr, loopback(allGRPCPort+number))
	f.host.HTTPAddr = cmp.Or(f.host.HTTPAddr, loopback(allHTTPPort+number))
	return chosen, nil
}

// setRetention refuses less than a day, which would be a slip that deletes everything.
func (f *serveFlags) setRetention(text string) error {
	age, err := time.ParseDuration(text)
	if err != nil || age != 0 && age < 24*time.Hour {
		return errors.New("give it in hours from 24h, or 0 to keep recordings for ever")
	}
	f.acquisition.Retention = &age
	return nil
}

func (f *serveFlags) loadCredentials(chosen []service) (err error) {
	if f.credentials == "" {
		return nil
	}
	if f.host.Credentials, err = credentials.Load(f.credentials); err != nil {
		return err
	}
	if holder, names := f.host.Credentials.Holder, serviceNames(chosen); holder != auth.Local && !slices.Equal(names, []string{holder}) {
		return cli.Wrong(fmt.Errorf("%s is not the folder of %s; give one service its own and --nats, or several the folder local", f.credentials, strings.Join(names, ", ")))
	}
	return nil
}

func (f *serveFlags) logger(w io.Writer) (*slog.Logger, error) {
	options := &slog.HandlerOptions{Level: f.logLevel}
	switch f.logFormat {
	case "text":
		return slog.New(slog.NewTextHandler(w, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(w, options)), nil
	default:
		return nil, fmt.Errorf("--log-format %s: use text or json", f.logFormat)
	}
}
