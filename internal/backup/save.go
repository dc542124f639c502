package backup

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// answerWithin is for one step. A server checks a whole stream before it answers.
const answerWithin = 10 * time.Minute

// answer is any of the JetStream API's that is used here.
type answer struct {
	Error          *jetstream.APIError    `json:"error"`
	Config         jetstream.StreamConfig `json:"config"`
	State          jetstream.StreamState  `json:"state"`
	DeliverSubject string                 `json:"deliver_subject"`
}

func ask(ctx context.Context, conn *nats.Conn, subject string, request []byte) (a answer, err error) {
	ctx, cancel := context.WithTimeout(ctx, answerWithin)
	defer cancel()
	reply, err := conn.RequestWithContext(ctx, subject, request)
	switch {
	case err != nil || len(reply.Data) == 0:
		return a, err
	case json.Unmarshal(reply.Data, &a) != nil:
		return a, fmt.Errorf("NATS says %.200q", reply.Data)
	case a.Error != nil:
		return a, a.Error
	}
	return a, nil
}

// Streams describes ambula's streams, by name.
func Streams(ctx context.Context, js jetstream.JetStream) ([]*jetstream.StreamInfo, error) {
	var infos []*jetstream.StreamInfo
	list := js.ListStreams(ctx)
	for info := range list.Info() {
		if ours.MatchString(info.Config.Name) {
			infos = append(infos, info)
		}
	}
	slices.SortFunc(infos, func(a, b *jetstream.StreamInfo) int { return strings.Compare(a.Config.Name, b.Config.Name) })
	return infos, list.Err()
}

// Save writes a backup into a folder that is empty.
func Save(ctx context.Context, js jetstream.JetStream, dir string) (Manifest, error) {
	m := Manifest{FormatVersion: FormatVersion, Time: time.Now().UTC()}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return m, fmt.Errorf("%s is not empty, and a backup replaces nothing; choose another folder with --out", dir)
	}
	infos, err := Streams(ctx, js)
	if err != nil {
		return m, fmt.Errorf("cannot list the streams: %w", err)
	} else if len(infos) == 0 {
		return m, errors.New("nothing of ambula's is stored there; check --data or --nats")
	}
	// Records go before the files and recordings that they name, so that none names what the backup lacks.
	isRecords := func(info *jetstream.StreamInfo) bool { return strings.HasPrefix(info.Config.Name, "KV_") }
	for _, takesRecords := range []bool{true, false} {
		for _, info := range infos {
			if isRecords(info) != takesRecords {
				continue
			}
			s, err := saveStream(ctx, js.Conn(), Stream{Config: info.Config}, dir)
			if err != nil {
				return m, fmt.Errorf("cannot back up %s, so %s is not a backup: %w", info.Config.Name, dir, err)
			}
			m.Streams = append(m.Streams, s)
		}
	}
	return m, writeSynced(filepath.Join(dir, manifestFile), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	})
}

func writeSynced(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Sync(), file.Close())
}

func saveStream(ctx context.Context, conn *nats.Conn, s Stream, dir string) (Stream, error) {
	chunks, err := conn.SubscribeSync(conn.NewInbox())
	if err != nil {
		return s, err
	}
	defer chunks.Unsubscribe() //nolint:errcheck // it fails only on a closed connection
	begun, err := ask(ctx, conn, "$JS.API.STREAM.SNAPSHOT."+s.Config.Name, fmt.Appendf(nil, `{"deliver_subject": %q, "jsck": true}`, chunks.Subject))
	if err != nil {
		return s, err
	}
	hash := sha256.New()
	err = writeSynced(s.path(dir), func(w io.Writer) error { return receive(ctx, chunks, io.MultiWriter(w, hash)) })
	return Stream{begun.Config, begun.State, hex.EncodeToString(hash.Sum(nil))}, err
}

// receive acknowledges each chunk. An empty one ends the snapshot, and its status tells how.
func receive(ctx context.Context, chunks *nats.Subscription, w io.Writer) error {
	for {
		waiting, cancel := context.WithTimeout(ctx, answerWithin)
		msg, err := chunks.NextMsgWithContext(waiting)
		cancel()
		if err != nil {
			return err
		}
		if status := msg.Header.Get("Status"); len(msg.Data) == 0 && status != "" && status != "204" {
			return fmt.Errorf("NATS broke off: %s %s", status, msg.Header.Get("Description"))
		} else if len(msg.Data) == 0 {
			return nil
		}
		if _, err = w.Write(msg.Data); err == nil && msg.Reply != "" {
			err = msg.Respond(nil)
		}
		if err != nil {
			return err
		}
	}
}
