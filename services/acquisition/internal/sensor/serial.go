package sensor

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"go.bug.st/serial"

	"github.com/ambula-rehab/ambula/internal/clock"
	"github.com/ambula-rehab/ambula/internal/format/lines"
	"github.com/ambula-rehab/ambula/internal/format/sensormap"
	"github.com/ambula-rehab/ambula/internal/gait"
)

type serialDriver struct {
	port string
	baud int
	// parser outlives a link, since a board prints its header only when it starts.
	parser lines.Parser
}

func (d *serialDriver) run(ctx context.Context, s *Sensor) error {
	port, err := serial.Open(d.port, &serial.Mode{BaudRate: d.baud})
	if err != nil {
		return explainPort(err)
	}
	defer port.Close()
	defer context.AfterFunc(ctx, func() { _ = port.Close() })()
	if err := port.ResetInputBuffer(); err != nil {
		return explainPort(err)
	}
	d.parser.Resume()

	var buffer [lines.MaxLineBytes]byte
	for isConnected := false; ; {
		size, err := port.Read(buffer[:])
		if err != nil || size == 0 {
			return errors.New("its port has gone; plug it in again")
		}
		now := clock.Now()
		before, _ := d.parser.Garbage()
		rows := d.parser.Feed(buffer[:size])
		if count, last := d.parser.Garbage(); count > before {
			s.skip(count-before, fmt.Errorf("the line %s is not like the others; check the baud rate", last))
		}
		for _, row := range rows {
			if !isConnected {
				s.connect(d.describe(row))
				isConnected = true
			}
			s.take(reading{arrived: now, side: row.Side, values: row.Values})
		}
	}
}

func (d *serialDriver) describe(first lines.Row) Description {
	description := Description{Name: "serial port " + d.port, Origin: gait.Live, namesSides: first.Side != gait.Unstated}
	for _, label := range d.parser.Labels() {
		description.Channels = append(description.Channels, sensormap.Channel{Label: label})
	}
	return description
}

func explainPort(err error) error {
	code := serial.PortErrorCode(-1)
	if portErr, ok := errors.AsType[*serial.PortError](err); ok {
		code = portErr.Code()
	}
	switch {
	case code == serial.PortNotFound, errors.Is(err, fs.ErrNotExist):
		return errors.New("there is no such port; plug the sensor in, and find its port with `ambula devices`")
	case code == serial.PermissionDenied, errors.Is(err, fs.ErrPermission):
		return errors.New("you may not use its port; on Linux, join the group that owns it (often dialout) and log in again")
	case code == serial.PortBusy:
		return errors.New("another program is using its port; close that program, such as a serial monitor")
	default:
		return fmt.Errorf("its port does not open (%w); check its name and baud rate", err)
	}
}
