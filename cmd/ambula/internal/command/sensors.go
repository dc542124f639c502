package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/lsl"
	pb "github.com/ambula-rehab/ambula/proto/ambula/v1"
)

func sensorsCommand() *cobra.Command {
	var (
		place   placeFlags
		seconds float64
		asJSON  bool
	)
	cmd := &cobra.Command{
		Use:   "sensors",
		Short: "List, check and record live sensors",
		Long: `Lists the Lab Streaming Layer streams in reach, or with --server the sensors
that a service offers. For serial ports, see: ambula devices.

` + sensorKinds,
		Example: `  ambula sensors
  ambula sensors --lsl-scope link
  ambula sensors --server 127.0.0.1:7400`,
		Args: cli.TakesCommand,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if place.server != "" {
				return listOffered(cmd, &place, asJSON)
			}
			network, err := place.sensors.Network()
			if err != nil {
				return cli.Wrong(err)
			}
			if !(seconds > 0 && seconds <= time.Hour.Seconds()) {
				return cli.Wrong(errors.New("--seconds takes a number above 0, up to 3600"))
			}
			return listStreams(cmd, network, gait.Seconds(seconds), asJSON)
		},
	}
	flags := cmd.Flags()
	addLSLFlags(flags, &place.sensors)
	flags.Float64Var(&seconds, "seconds", 1, "how long to search")
	flags.StringVar(&place.server, "server", "", "list the sensors of the service at this gRPC `address`")
	cli.AddJSONFlag(flags, &asJSON)
	cmd.AddCommand(sensorsShowCommand(), sensorsRecordCommand())
	return cmd
}

type streamListing struct {
	Streams []listedStream `json:"streams"`
}

type listedStream struct {
	// Sensor is what --sensor and --signal take.
	Sensor   string  `json:"sensor"`
	Name     string  `json:"name"`
	Type     string  `json:"type"`
	Channels int     `json:"channels"`
	RateHz   float64 `json:"rate_hz"`
	Format   string  `json:"format"`
	SourceID string  `json:"source_id"`
	Hostname string  `json:"hostname"`
}

func listStreams(cmd *cobra.Command, network lsl.Network, searchFor time.Duration, asJSON bool) error {
	ctx, cancel := context.WithTimeout(cmd.Context(), searchFor)
	defer cancel()
	found, err := network.List(ctx)
	if err != nil {
		return err
	}
	listing := streamListing{Streams: []listedStream{}}
	rows := [][]string{{"SENSOR", "TYPE", "CHANNELS", "RATE", "FORMAT", "HOST"}}
	for _, i := range found {
		s := listedStream{"lsl:" + selector(i, found), i.Name, i.Type, len(i.Channels), i.RateHz, string(i.Format), i.SourceID, i.Hostname}
		rate := "irregular"
		if s.RateHz > 0 {
			rate = fmt.Sprintf("%g Hz", s.RateHz)
		}
		listing.Streams = append(listing.Streams, s)
		rows = append(rows, []string{s.Sensor, s.Type, strconv.Itoa(s.Channels), rate, s.Format, s.Hostname})
	}
	if len(found) == 0 {
		tellOfNoStreams(cmd.ErrOrStderr(), network)
		rows = nil
	}
	if asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), listing)
	}
	return cli.PrintTable(cmd.OutOrStdout(), rows)
}

// selector returns the most lasting words that choose one stream among all.
func selector(one lsl.Info, all []lsl.Info) string {
	var namesakes, twins int
	for _, other := range all {
		if other.Name == one.Name {
			namesakes++
		}
		if other.SourceID == one.SourceID {
			twins++
		}
	}
	switch {
	case namesakes == 1:
		return one.Name
	case twins == 1 && one.SourceID != "" && !strings.Contains(one.SourceID, ","):
		return "source_id=" + one.SourceID
	default:
		return "uid=" + one.UID
	}
}

func tellOfNoStreams(w io.Writer, network lsl.Network) {
	if network.IsLocal() {
		fmt.Fprintln(w, "No LSL stream answers on this machine. To search the network, add --lsl-scope link or --lsl-peer ADDRESS.")
	} else {
		fmt.Fprintln(w, "No LSL stream answers. Check that its program runs, and that both firewalls let its ports through.")
	}
}

type sensorListing struct {
	Sensors []listedSensor `json:"sensors"`
}

type listedSensor struct {
	ID          string `json:"id"`
	Kind        string `json:"kind"`
	Role        string `json:"role"`
	Description string `json:"description"`
	SessionID   string `json:"session_id,omitempty"`
}

func listOffered(cmd *cobra.Command, f *placeFlags, asJSON bool) error {
	at, err := f.openAcquisition(cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	defer at.close()
	ctx, cancel := context.WithTimeout(cmd.Context(), reachWithin)
	defer cancel()
	response, err := at.Acquisition.ListSensors(ctx, &pb.ListSensorsRequest{IncludeSimulated: true})
	if err != nil {
		return explainAcquisition(err)
	}
	var listing sensorListing
	rows := [][]string{{"SENSOR", "ROLE", "WHERE", "IN USE BY"}}
	for _, m := range response.GetSensors() {
		s := listedSensor{m.GetSensorId(), m.GetKind(), "signal", m.GetDescription(), m.GetSessionId()}
		if m.GetRole() == pb.SensorRole_SENSOR_ROLE_INSOLE {
			s.Role = "insole"
		}
		listing.Sensors = append(listing.Sensors, s)
		rows = append(rows, []string{s.ID, s.Role, s.Description, s.SessionID})
	}
	if asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), listing)
	}
	return cli.PrintTable(cmd.OutOrStdout(), rows)
}
