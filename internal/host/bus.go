package host

import (
	"crypto/rand"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ambula-rehab/ambula/internal/bus"
	"github.com/ambula-rehab/ambula/internal/credentials"
)

// OpenStore returns a host that has only its NATS connections, and serves nothing. Close it after use.
func OpenStore(cfg Config) (*Host, error) {
	h := &Host{DataDir: cfg.DataDir, Log: cfg.Log, credentials: cfg.Credentials}
	if err := h.joinBus(cfg); err != nil {
		_ = h.Close() // the first error is the one to mend
		return nil, err
	}
	return h, nil
}

func (h *Host) joinBus(cfg Config) (err error) {
	var options []nats.Option
	if h.NATSURL = cfg.NATSURL; h.NATSURL == "" {
		err = h.startBroker(cfg)
	} else if c := cfg.Credentials; c != nil {
		options = append(options, nats.Secure(c.Client(credentials.BrokerName)), nats.CustomInboxPrefix(credentials.InboxPrefix(c.Holder)))
	}
	if err != nil {
		return err
	}
	if h.Live, err = bus.Connect(h.NATSURL, "ambula-live", h.Log, options...); err != nil {
		return err
	}
	h.onClose(h.Live.Close)
	store, err := bus.Connect(h.NATSURL, "ambula-store", h.Log, options...)
	if err != nil {
		return err
	}
	h.onClose(store.Close)
	js, err := jetstream.New(store)
	h.Store = bus.Replicated(js, max(cfg.Replicas, 1))
	return err
}

func (h *Host) startBroker(cfg Config) error {
	var password string
	if cfg.NATSListen == "" {
		cfg.NATSListen, password = AnyLoopbackPort, rand.Text()
	}
	// This broker has no TLS, so credentials do not open it to the network.
	if err := checkAddress(cfg.NATSListen, "--nats-listen", cfg.Insecure); err != nil {
		return err
	}
	dir, err := h.Folder("nats")
	if err != nil {
		return err
	}
	server, err := bus.StartGuardedServer(cfg.NATSListen, dir, password, h.Log)
	if err != nil {
		return err
	}
	h.onClose(server.Close)
	h.NATSURL = server.URL()
	return nil
}
