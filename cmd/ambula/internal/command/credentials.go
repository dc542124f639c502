package command

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/credentials"
)

func credentialsCommand() *cobra.Command {
	var (
		dir string
		o   credentials.Options
	)
	cmd := &cobra.Command{
		Use:   "credentials",
		Short: "Make a cluster's certificates and passwords",
		Long: `Makes a folder for each of ` + strings.Join(credentials.Holders, ", ") + ` and redis.
Give each service only its own. "local" is the operator's, and may do everything.
A folder that has them already is left as it is.`,
		Example: "  ambula credentials --out secrets\n  ambula serve gpd --credentials secrets/gpd --nats nats://nats:4222",
		Args:    cli.Takes(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			what := "are there already, and were left as they are"
			if !credentials.IsMade(dir) {
				if err := credentials.Make(dir, o); err != nil {
					return err
				}
				what = fmt.Sprintf("are made, and last %.0f days", credentials.Lifetime.Hours()/24)
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "The credentials in %s %s.\n", dir, what)
			return err
		},
	}
	cmd.Flags().StringVar(&dir, "out", "ambula-credentials", "the `folder`")
	cmd.Flags().StringArrayVar(&o.BrokerHosts, "host", nil, "a further `name` by which NATS servers reach each other; may be repeated")
	cmd.Flags().BoolVar(&o.IsWorldReadable, "world-readable", false, "let every user read them, for a volume that containers share")
	return cmd
}
