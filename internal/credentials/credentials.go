// Package credentials makes and reads what a cluster's parts know each other by:
// a certificate for each service, NATS's users, and Redis's password.
package credentials

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// The files in each holder's folder.
const (
	authorityFile     = "ca.pem"
	certificateFile   = "cert.pem"
	keyFile           = "key.pem"
	redisPasswordFile = "redis.password"
)

// A client checks a server against one of these names, whatever its address, so
// that no certificate has to follow a pod or a bedside machine around.
const (
	ServiceName = "ambula"
	BrokerName  = "nats"
)

// Set is one holder's credentials. It does not change.
type Set struct {
	// Holder is the service that the certificate names. It is empty, like
	// Expires, for a folder with only the authority, which serves a user with a token.
	Holder        string
	Expires       time.Time
	RedisPassword string

	authority *x509.CertPool
	own       []tls.Certificate
}

// Load reads a holder's folder.
func Load(dir string) (*Set, error) {
	s := &Set{authority: x509.NewCertPool()}
	if pem, _ := os.ReadFile(filepath.Join(dir, authorityFile)); !s.authority.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s has no readable %s; name one holder's folder, such as DIR/gpd, of those that `ambula credentials` makes", dir, authorityFile)
	}
	password, _ := os.ReadFile(filepath.Join(dir, redisPasswordFile)) // only the clinic has one
	s.RedisPassword = strings.TrimSpace(string(password))
	if _, err := os.Stat(filepath.Join(dir, certificateFile)); errors.Is(err, fs.ErrNotExist) {
		return s, nil
	}
	own, err := tls.LoadX509KeyPair(filepath.Join(dir, certificateFile), filepath.Join(dir, keyFile))
	if err == nil {
		_, err = own.Leaf.Verify(x509.VerifyOptions{Roots: s.authority})
	}
	if err != nil {
		return nil, fmt.Errorf("%s: the certificate cannot be used (%w); check this machine's clock, or make new ones with `ambula credentials`", dir, err)
	}
	s.Holder, s.Expires, s.own = own.Leaf.Subject.CommonName, own.Leaf.NotAfter, []tls.Certificate{own}
	return s, nil
}

// Server also admits a client with no certificate, which then needs a token.
func (s *Set) Server() *tls.Config {
	return &tls.Config{MinVersion: tls.VersionTLS13, Certificates: s.own, ClientCAs: s.authority, ClientAuth: tls.VerifyClientCertIfGiven}
}

// Client checks a server against ServiceName or BrokerName, and shows the holder's certificate.
func (s *Set) Client(serverName string) *tls.Config {
	return &tls.Config{MinVersion: tls.VersionTLS13, Certificates: s.own, RootCAs: s.authority, ServerName: serverName}
}

// Anonymous returns the set without its certificate. That of nil is nil.
func (s *Set) Anonymous() *Set {
	if s == nil {
		return nil
	}
	return &Set{authority: s.authority}
}
