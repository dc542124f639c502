package command

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/backup"
	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/host"
)

// storeFlags say where the data is: on a NATS server, or in the folder of an ambula that is not running.
type storeFlags struct{ data, nats string }

func (f *storeFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.data, "data", defaultDataDir, "the data `folder` of an ambula that is stopped")
	flags.StringVar(&f.nats, "nats", "", "the `URL` of a NATS server, in place of --data")
	cli.FromEnvironment(flags)
}

func (f *storeFlags) open() (*host.Host, error) {
	if owner := otherOwner(f.data); owner != "" && f.nats == "" {
		return nil, fmt.Errorf("%s belongs to the user %s, who could not open the files that root would leave there; run this with `sudo -u %[2]s`", f.data, owner)
	}
	set, err := host.UsersCredentials()
	if err != nil {
		return nil, err
	}
	return host.OpenStore(host.Config{DataDir: f.data, NATSURL: f.nats, Credentials: set, Log: slog.New(slog.DiscardHandler)})
}

func backupCommand() *cobra.Command {
	var (
		from   storeFlags
		out    cli.Out
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:     "backup",
		Short:   "Copy all that is stored into a folder",
		Long:    "Copies patients, accounts, recordings, jobs and the audit log. The copy is not encrypted.",
		Example: "  ambula backup --out backup-monday\n  AMBULA_CREDENTIALS=secrets/local ambula backup --nats nats://127.0.0.1:4222",
		Args:    cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if _, err := os.Stat(from.data); err != nil && from.nats == "" {
				return fmt.Errorf("there is no data folder %s; name it with --data, or a server with --nats", from.data)
			}
			h, err := from.open()
			if err != nil {
				return err
			}
			defer h.Close()
			if err := out.Make("backup"); err != nil {
				return err
			}
			defer out.RemoveIfEmpty()
			if _, err := backup.Save(cmd.Context(), h.Store, out.Dir); err != nil {
				return err
			}
			m, err := backup.Verify(out.Dir)
			if err != nil {
				return err
			}
			return printBackup(cmd, out.Dir, m, asJSON)
		},
	}
	from.add(cmd.Flags())
	out.AddFlag(cmd.Flags(), "the backup")
	cli.AddJSONFlag(cmd.Flags(), &asJSON)
	return cmd
}

func restoreCommand() *cobra.Command {
	var (
		to                 storeFlags
		o                  backup.Options
		onlyChecks, asJSON bool
	)
	cmd := &cobra.Command{
		Use:     "restore FOLDER",
		Short:   "Put a backup into a data folder or a cluster",
		Long:    "Checks every file against its hash before it changes anything. Stop the services first; on a cluster, leave NATS running.",
		Example: "  ambula restore backup-monday --check\n  ambula restore backup-monday --nats nats://127.0.0.1:4222 --replicas 3",
		Args:    cli.Takes("FOLDER"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkReplicas(o.Replicas, to.nats); err != nil {
				return err
			}
			read := backup.ReadManifest // a restore checks the hashes itself
			if onlyChecks {
				read = backup.Verify
			}
			m, err := read(args[0])
			if err == nil && !onlyChecks {
				var h *host.Host
				if h, err = to.open(); err == nil {
					m, err = backup.Restore(cmd.Context(), h.Store, args[0], o)
					err = errors.Join(err, h.Close())
				}
			}
			if err != nil {
				return err
			}
			return printBackup(cmd, args[0], m, asJSON)
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&o.Replicas, "replicas", 1, "the `count` of NATS servers that keep each stream")
	to.add(flags)
	flags.BoolVar(&o.MayReplace, "replace", false, "delete all that is stored there now")
	flags.BoolVar(&onlyChecks, "check", false, "only check the backup's hashes")
	cli.AddJSONFlag(flags, &asJSON)
	return cmd
}

func checkReplicas(replicas int, natsURL string) error {
	if replicas < 1 || replicas > 5 || replicas > 1 && natsURL == "" {
		return cli.Wrong(fmt.Errorf("--replicas %d: use 1, or up to 5 with --nats and a cluster of so many servers", replicas))
	}
	return nil
}

type backupSummary struct {
	Backup  string            `json:"backup"`
	Entries map[string]uint64 `json:"entries"`
}

func printBackup(cmd *cobra.Command, dir string, m backup.Manifest, asJSON bool) error {
	summary, rows := backupSummary{dir, map[string]uint64{}}, [][]string{{"stream", "entries", "bytes"}}
	for _, s := range m.Streams {
		summary.Entries[s.Config.Name] = s.State.Msgs
		rows = append(rows, []string{s.Config.Name, strconv.FormatUint(s.State.Msgs, 10), strconv.FormatUint(s.State.Bytes, 10)})
	}
	if asJSON {
		return cli.PrintJSON(cmd.OutOrStdout(), summary)
	}
	return cli.PrintTable(cmd.OutOrStdout(), append(rows, []string{fmt.Sprintf("%s, of %s, matches its hashes.", dir, m.Time.Format("2006-01-02 15:04 UTC"))}))
}
