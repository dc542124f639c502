package bus

import (
	"fmt"
	"log/slog"
	"regexp"
	"time"

	"github.com/nats-io/nats.go"
)

var credentials = regexp.MustCompile(`[^/,]*@`)

// Connect fails at once if the server is unreachable. Once connected, it
// reconnects for ever.
func Connect(url, name string, log *slog.Logger, more ...nats.Option) (*nats.Conn, error) {
	conn, err := nats.Connect(url, append([]nats.Option{
		nats.Name(name),
		nats.Timeout(2 * time.Second),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250 * time.Millisecond),
		// A late frame is worse than none, and recordings have a spool of their own.
		nats.ReconnectBufSize(-1),
		// A frozen server must be noticed long before it fills the socket and blocks a publisher.
		nats.PingInterval(2 * time.Second),
		nats.FlusherTimeout(time.Second),
		// Over TLS, a write that timed out has broken the connection for good.
		nats.ReconnectOnFlusherError(),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn("lost NATS", "connection", name, "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info("NATS is back", "connection", name) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("NATS reports an error", "connection", name, "error", err)
		}),
	}, more...)...)
	if err != nil {
		return nil, fmt.Errorf("cannot reach NATS at %s (%s); start it, correct --nats, or leave --nats out to run one inside this process",
			credentials.ReplaceAllString(url, ""), credentials.ReplaceAllString(err.Error(), ""))
	}
	return conn, nil
}
