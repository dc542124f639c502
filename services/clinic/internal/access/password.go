package access

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

const (
	minPasswordLetters = 10
	maxPasswordBytes   = 1024

	costsForm = "m=%d,t=%d,p=%d"
)

type costs struct {
	memoryKiB, passes uint32
	lanes             uint8
}

// Argon2id at the least that OWASP advises. Each hash carries its own costs, so they can be raised.
var currentCosts = costs{memoryKiB: 19 << 10, passes: 2, lanes: 1}

// hashing lets one hash run at a time, so that a flood of log-ins leaves a core to the loop.
var hashing = make(chan struct{}, 1)

func (c costs) key(password string, salt []byte) string {
	hashing <- struct{}{}
	defer func() { <-hashing }()
	return base64.RawStdEncoding.EncodeToString(argon2.IDKey([]byte(norm.NFKC.String(password)), salt, c.passes, c.memoryKiB, c.lanes, 32))
}

func hashPassword(password string) (string, error) {
	if utf8.RuneCountInString(password) < minPasswordLetters || len(password) > maxPasswordBytes {
		return "", status.Errorf(codes.InvalidArgument, "a password needs at least %d characters, and at most %d bytes", minPasswordLetters, maxPasswordBytes)
	}
	c, salt := currentCosts, []byte(rand.Text())
	return fmt.Sprintf("$argon2id$v=19$"+costsForm+"$%s$%s", c.memoryKiB, c.passes, c.lanes, base64.RawStdEncoding.EncodeToString(salt), c.key(password, salt)), nil
}

// isPassword takes as long without a hash, so that its time does not tell which accounts exist.
func isPassword(hash, password string) bool {
	if len(password) > maxPasswordBytes {
		return false
	}
	c, want, salt := currentCosts, "", []byte(nil)
	if parts := strings.Split(hash, "$"); len(parts) == 6 {
		_, err := fmt.Sscanf(parts[3], costsForm, &c.memoryKiB, &c.passes, &c.lanes)
		if err != nil || c.passes == 0 || c.lanes == 0 {
			return false
		}
		salt, _ = base64.RawStdEncoding.DecodeString(parts[4]) // a damaged one matches nothing
		want = parts[5]
	}
	return subtle.ConstantTimeCompare([]byte(c.key(password, salt)), []byte(want)) == 1
}
