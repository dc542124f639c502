package bus

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// Server is a real nats-server with JetStream inside this process. Its clients
// reach it over TCP, as they would any other.
type Server struct {
	server   *server.Server
	password string
}

// StartServer listens on addr, where port 0 means any, and stores under dir.
func StartServer(addr, dir string, log *slog.Logger) (*Server, error) {
	return StartGuardedServer(addr, dir, "", log)
}

// StartGuardedServer is StartServer that admits only clients with a password, if one is given.
func StartGuardedServer(addr, dir, password string, log *slog.Logger) (*Server, error) {
	host, portText, err := net.SplitHostPort(addr)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return nil, fmt.Errorf("%q is not an address for NATS; use HOST:PORT, such as 127.0.0.1:4222", addr)
	}
	options := &server.Options{
		Host: host, Port: int(port), NoSigs: true, Authorization: password,
		JetStream: true, StoreDir: dir, DisableJetStreamBanner: true,
		// With no replica to fall back on, an acknowledged chunk must be on the disk.
		SyncAlways: true,
	}
	if port == 0 {
		options.Port = server.RANDOM_PORT
	}
	s, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("cannot set up NATS: %w", err)
	}
	logger := serverLog{log: log, fatal: make(chan error, 1)}
	s.SetLogger(logger, false, false)
	s.Start()
	select {
	case err = <-logger.fatal:
	default:
		if !s.ReadyForConnections(10 * time.Second) {
			err = errors.New("it did not become ready")
		}
	}
	if err != nil {
		s.Shutdown()
		return nil, fmt.Errorf("cannot start NATS on %s (%w); stop what uses that port, or choose another with --nats-listen", addr, err)
	}
	return &Server{server: s, password: password}, nil
}

// URL is where clients connect. It holds the password, if there is one.
func (s *Server) URL() string {
	if s.password == "" {
		return s.server.ClientURL()
	}
	return strings.Replace(s.server.ClientURL(), "://", "://"+s.password+"@", 1)
}

// Close stops the server. It is safe twice.
func (s *Server) Close() {
	s.server.Shutdown()
	s.server.WaitForShutdown()
}

// serverLog passes on the server's trouble, and keeps a fatal error from exiting the process.
type serverLog struct {
	log   *slog.Logger
	fatal chan error
}

func (serverLog) Noticef(string, ...any) {}
func (serverLog) Debugf(string, ...any)  {}
func (serverLog) Tracef(string, ...any)  {}

func (l serverLog) Warnf(format string, v ...any)  { l.log.Warn("NATS: " + fmt.Sprintf(format, v...)) }
func (l serverLog) Errorf(format string, v ...any) { l.log.Error("NATS: " + fmt.Sprintf(format, v...)) }

func (l serverLog) Fatalf(format string, v ...any) {
	select {
	case l.fatal <- fmt.Errorf(format, v...):
	default:
	}
}
