package command

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/gait"
	"github.com/ambula-rehab/ambula/internal/stim"
	"github.com/ambula-rehab/ambula/services/stimulator"
)

func completionCommand() *cobra.Command {
	shells := []string{"bash", "zsh", "fish", "powershell"}
	return &cobra.Command{
		Use:   "completion " + strings.Join(shells, "|"),
		Short: "Print the script with which a shell completes commands",
		Long: `Prints the script with which a shell completes commands, analyses, flags and their
values. Bash needs the package bash-completion, and zsh needs compinit.`,
		Example: `  source <(ambula completion bash)   # in ~/.bashrc
  source <(ambula completion zsh)    # in ~/.zshrc
  ambula completion fish > ~/.config/fish/completions/ambula.fish`,
		ValidArgs: shells,
		Args: cobra.MatchAll(cli.Takes("SHELL"), func(_ *cobra.Command, args []string) error {
			return cli.OneOf(args[0], shells)
		}),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch root, out := cmd.Root(), cmd.OutOrStdout(); args[0] {
			case "bash":
				return root.GenBashCompletionV2(out, true)
			case "zsh":
				return root.GenZshCompletion(out)
			case "fish":
				return root.GenFishCompletion(out, true)
			default:
				return root.GenPowerShellCompletionWithDesc(out)
			}
		},
	}
}

// completeValue returns the completion of a flag whose help does not list its values, or nil.
func completeValue(f *pflag.Flag) cobra.CompletionFunc {
	switch f.Name {
	case "device":
		return completeDevice(stimulator.Emulated, stimulator.EmulatedVibromotors)
	case "sensor", "signal":
		return completeSensor
	case "current":
		var muscles []string
		for _, c := range stim.Example(gait.Left).Channels {
			muscles = append(muscles, string(c.Muscle)+"=")
		}
		return cli.Words(muscles...)
	case "fault":
		return cli.Words("electrode=", "code=", "mute", "stall", "garble", "restart", "unplug")
	case "log-format":
		return cli.Words("text", "json")
	case "log-level":
		return cli.Words("debug", "info", "warn", "error")
	case "lsl-scope":
		return cli.Words("machine", "link", "site")
	default:
		return nil
	}
}

func completeDevice(others ...string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		return completeKinds(stimulator.SerialModels(), others, typed)(cmd, args, typed)
	}
}

func completeSensor(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	return completeKinds([]string{"serial"}, []string{"lsl:", "opengo", "grpc", "simulated"}, typed)(cmd, args, typed)
}

// completeKinds completes [ID=]KIND[:PORT]: first the kind and then, for a serial one, the ports that are plugged in.
func completeKinds(serial, others []string, typed string) cobra.CompletionFunc {
	head, _, hasPort := strings.Cut(typed, ":")
	id := head[:strings.Index(head, "=")+1]
	var words []string
	if hasPort && slices.Contains(serial, head[len(id):]) {
		ports, _ := stimulator.Ports() // none are offered
		for _, p := range ports {
			words = append(words, head+":"+p.Name)
			if p.StableName != "" {
				words = append(words, head+":"+p.StableName)
			}
		}
		return cli.Words(words...)
	}
	for _, kind := range serial {
		words = append(words, id+kind+":")
	}
	for _, kind := range others {
		words = append(words, id+kind)
	}
	return cli.Words(words...)
}
