package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	"github.com/ambula-rehab/ambula/internal/backup"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/host"
	"github.com/ambula-rehab/ambula/internal/record"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

const renewBefore = 30 * 24 * time.Hour

// finding is one check's outcome.
type finding struct {
	Check  string `json:"check"`
	IsOK   bool   `json:"ok"`
	Detail string `json:"detail"`
}

type checkup struct {
	Findings []finding `json:"checks"`
}

func doctorCommand() *cobra.Command {
	var (
		httpURL, server, natsURL, data string
		asJSON                         bool
	)
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check an installation",
		Long: `Checks each part that a flag names, or with none a server at its default addresses. It
changes nothing, and ends with status 1 if a check fails. It uses $AMBULA_CREDENTIALS.`,
		Example: "  ambula doctor\n  ambula doctor --server 127.0.0.1:7403 --nats nats://127.0.0.1:4222",
		Args:    cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if httpURL+server+natsURL+data == "" {
				httpURL, server = loopback(allHTTPPort), loopback(allGRPCPort)
				// The server may have been started from another folder.
				if _, err := os.Stat(defaultDataDir); err == nil {
					data = defaultDataDir
				}
			}
			var c checkup
			// A container's health check must not fail for a certificate that is merely old.
			if server+natsURL != "" {
				c.run(cmd.Context(), "credentials", os.Getenv("AMBULA_CREDENTIALS"), checkCredentials)
			}
			c.run(cmd.Context(), "data folder", data, checkDataFolder)
			c.run(cmd.Context(), "HTTP", httpURL, checkReady)
			c.run(cmd.Context(), "gRPC", server, checkServices)
			c.run(cmd.Context(), "NATS", natsURL, checkStreams)
			return c.print(cmd, asJSON)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&httpURL, "http", "", "a service's HTTP `URL`")
	flags.StringVar(&server, "server", "", "a service's gRPC `address`")
	flags.StringVar(&natsURL, "nats", "", "a NATS server's `URL`")
	flags.StringVar(&data, "data", "", "a data `folder`")
	cli.AddJSONFlag(flags, &asJSON)
	return cmd
}

func (c *checkup) run(ctx context.Context, name, target string, check func(context.Context, string) (string, error)) {
	if target == "" {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, reachWithin)
	defer cancel()
	detail, err := check(ctx, target)
	if err != nil {
		detail = err.Error()
	}
	c.Findings = append(c.Findings, finding{name, err == nil, detail})
}

func (c *checkup) print(cmd *cobra.Command, asJSON bool) (err error) {
	var rows [][]string
	for _, f := range c.Findings {
		verdict := "ok"
		if !f.IsOK {
			verdict, err = "FAILED", errors.New("a check failed")
		}
		rows = append(rows, []string{verdict, f.Check, f.Detail})
	}
	if asJSON {
		return errors.Join(cli.PrintJSON(cmd.OutOrStdout(), c), err)
	}
	return errors.Join(cli.PrintTable(cmd.OutOrStdout(), rows), err)
}

func checkCredentials(context.Context, string) (string, error) {
	set, err := host.UsersCredentials()
	if err != nil || set.Holder == "" {
		return "the authority alone", err
	}
	detail := fmt.Sprintf("those of %s, until %s", set.Holder, set.Expires.Format(time.DateOnly))
	if time.Until(set.Expires) < renewBefore {
		err = fmt.Errorf("%s; make new ones with `ambula credentials`", detail)
	}
	return detail, err
}

func checkDataFolder(_ context.Context, dir string) (string, error) {
	free, err := host.FreeBytes(dir)
	if err != nil {
		return "", fmt.Errorf("%s: %w; name it with --data", dir, err)
	} else if free < record.RoomForASession {
		return "", fmt.Errorf("%s has only %d MiB free, so new sessions are refused; free some", dir, free>>20)
	}
	return fmt.Sprintf("%s has %.1f GiB free", dir, float64(free)/(1<<30)), nil
}

func checkReady(ctx context.Context, url string) (string, error) {
	if !strings.Contains(url, "://") {
		url = "http://" + url
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimSuffix(strings.TrimRight(url, "/"), "/readyz")+"/readyz", nil)
	if err != nil {
		return "", err
	}
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return "", fmt.Errorf("nothing answers at %s (%w); start `ambula serve`, or correct --http", url, err)
	}
	defer response.Body.Close()
	if why, _ := io.ReadAll(io.LimitReader(response.Body, 200)); response.StatusCode != http.StatusOK {
		return "", fmt.Errorf("%s is not ready: %s", url, strings.TrimSpace(string(why)))
	}
	return url + " is ready", nil
}

func checkServices(ctx context.Context, addr string) (string, error) {
	conn, err := host.Dial(addr)
	if err != nil {
		return "", err
	}
	defer conn.Close()
	health, err := grpc_health_v1.NewHealthClient(conn).List(ctx, &grpc_health_v1.HealthListRequest{})
	if err != nil {
		return "", fmt.Errorf("nothing answers at %s (%s); start `ambula serve`, or correct --server or AMBULA_CREDENTIALS", addr, status.Convert(err).Message())
	}
	var found []string
	for _, name := range slices.Sorted(maps.Keys(health.GetStatuses())) {
		if short, isOurs := strings.CutPrefix(name, "ambula.v1."); isOurs && health.GetStatuses()[name].GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
			return "", fmt.Errorf("%s is not serving; it is stopping, or see its log", short)
		} else if isOurs {
			found = append(found, short)
		}
	}
	if slices.Contains(found, "StimulatorService") {
		list, err := pb.NewStimulatorServiceClient(conn).ListDevices(ctx, &pb.ListDevicesRequest{})
		if err != nil {
			return "", fmt.Errorf("`ambula stop` may not work from here: %s", status.Convert(err).Message())
		}
		for _, d := range list.GetDevices() {
			found = append(found, fmt.Sprintf("stimulator %s is %s", d.GetDeviceId(), strings.ToLower(strings.TrimPrefix(d.GetState().String(), "DEVICE_STATE_"))))
		}
	}
	return strings.Join(found, ", "), nil
}

func checkStreams(ctx context.Context, url string) (string, error) {
	h, err := (&storeFlags{nats: url}).open()
	if err != nil {
		return "", err
	}
	defer h.Close()
	streams, err := backup.Streams(ctx, h.Store)
	if err != nil {
		return "", fmt.Errorf("cannot list the streams (%w); NATS needs JetStream, and this check the operator's credentials", err)
	}
	var bytes uint64
	for _, s := range streams {
		if bytes += s.State.Bytes; s.Cluster == nil {
			continue
		}
		if h.Live.ConnectedClusterName() != "" && s.Config.Replicas == 1 {
			return "", fmt.Errorf("%s is on only one server of the cluster; back up, and restore with --replicas 3", s.Config.Name)
		}
		for _, replica := range s.Cluster.Replicas {
			if replica.Offline || s.Cluster.Leader == "" {
				return "", fmt.Errorf("%s lacks its replica on %s; bring that server back", s.Config.Name, replica.Name)
			}
		}
	}
	return fmt.Sprintf("NATS %s has %d streams of ambula's, with %.1f MiB", h.Live.ConnectedServerVersion(), len(streams), float64(bytes)/(1<<20)), nil
}
