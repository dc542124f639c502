package credentials

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"time"
)

// Lifetime is how long certificates last.
const Lifetime = 2 * 365 * 24 * time.Hour

// Holders are those who get a certificate. "local" is the operator's.
var Holders = []string{"acquisition", "gpd", "stimulator", "scoring", "imaging", "clinic", "local", BrokerName}

// Options says what Make makes.
type Options struct {
	// BrokerHosts are further names by which NATS servers reach each other.
	BrokerHosts []string
	// IsWorldReadable is for a volume that containers with different users share.
	IsWorldReadable bool
}

// IsMade reports whether Make has finished in a folder.
func IsMade(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, authorityFile))
	return err == nil
}

// Make writes a folder for each holder, and one for Redis. The authority's key
// is never written, so nothing can be signed with it afterwards.
func Make(dir string, o Options) error {
	authority, err := issue(&x509.Certificate{
		Subject: pkix.Name{CommonName: "ambula authority"}, IsCA: true, BasicConstraintsValid: true, MaxPathLenZero: true, KeyUsage: x509.KeyUsageCertSign,
	}, nil)
	if err != nil {
		return err
	}
	password := rand.Text()
	files := [][2]string{
		{"redis/redis.conf", "requirepass " + password + "\n"}, {"clinic/" + redisPasswordFile, password + "\n"}, {BrokerName + "/nats.conf", brokerConfig()},
	}
	for _, holder := range Holders {
		own, err := issue(template(holder, o.BrokerHosts), authority)
		if err != nil {
			return err
		}
		files = append(files, [2]string{holder + "/" + authorityFile, authority.certificatePEM},
			[2]string{holder + "/" + certificateFile, own.certificatePEM}, [2]string{holder + "/" + keyFile, own.keyPEM})
	}
	mode := fs.FileMode(0o700)
	if o.IsWorldReadable {
		mode = 0o755
	}
	// The authority at the top goes last, and marks the folder as whole.
	for _, file := range append(files, [2]string{authorityFile, authority.certificatePEM}) {
		path := filepath.Join(dir, file[0])
		if err = os.MkdirAll(filepath.Dir(path), mode); err == nil {
			err = os.WriteFile(path, []byte(file[1]), mode&^0o111)
		}
		if err != nil {
			return fmt.Errorf("cannot write the credentials (%w); choose another folder with --out", err)
		}
	}
	return nil
}

func template(holder string, brokerHosts []string) *x509.Certificate {
	c := &x509.Certificate{
		Subject: pkix.Name{CommonName: holder}, DNSNames: []string{ServiceName},
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	if holder != BrokerName {
		return c
	}
	c.DNSNames = nil
	for _, host := range append([]string{BrokerName, "nats-0", "nats-1", "nats-2", "*.nats", "localhost", "127.0.0.1"}, brokerHosts...) {
		if ip := net.ParseIP(host); ip != nil {
			c.IPAddresses = append(c.IPAddresses, ip)
		} else {
			c.DNSNames = append(c.DNSNames, host)
		}
	}
	return c
}

type issued struct {
	certificate            *x509.Certificate
	key                    *ecdsa.PrivateKey
	certificatePEM, keyPEM string
}

// issue signs a certificate for a new key: by an authority, or with nil by itself.
func issue(c *x509.Certificate, by *issued) (*issued, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	if by == nil {
		by = &issued{certificate: c, key: key}
	}
	// A day early, for a machine whose clock is behind.
	c.NotBefore, c.NotAfter = time.Now().Add(-24*time.Hour), time.Now().Add(Lifetime)
	der, err := x509.CreateCertificate(rand.Reader, c, by.certificate, key.Public(), by.key)
	if err != nil {
		return nil, fmt.Errorf("cannot make a certificate (%w); check each --host", err)
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return nil, err
	}
	encode := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	signed, err := x509.ParseCertificate(der)
	return &issued{signed, key, encode("CERTIFICATE", der), encode("PRIVATE KEY", keyDER)}, err
}
