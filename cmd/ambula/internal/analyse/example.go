package analyse

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/cli"
)

// exampleFolder holds the simulated inputs, beside the report.
const exampleFolder = "example"

// example writes the simulated inputs into a folder. The user's own flags come after its settings, and so win.
func (c *call) example(cmd *cobra.Command, dir string) (analysis.Request, error) {
	r, err := c.descriptor.WriteExample(cmd.Context(), dir)
	r.Seed, r.Settings = c.request.Seed, append(r.Settings, c.request.Settings...)
	return r, err
}

// isSavedExample keeps a result called simulated when an example's input is given again as a file.
func isSavedExample(path string) bool {
	path, _ = filepath.Abs(path) // without a working folder, no such file opens
	return filepath.Base(filepath.Dir(path)) == exampleFolder && strings.HasPrefix(filepath.Base(path), "simulated")
}

// showExample prints the command that a request stands for, as a pattern for the user's own files.
func (c *call) showExample(cmd *cobra.Command, r analysis.Request) {
	words := []string{cmd.CommandPath()}
	for _, f := range r.Files {
		if f.Input != c.descriptor.Inputs[0].Name {
			words = append(words, "--"+f.Input)
		}
		words = append(words, quoted(f.Path))
	}
	for _, s := range r.Settings {
		words = append(words, "--"+s.Name+"="+quoted(s.Value))
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "The simulated input is saved, to show its format. This runs:\n  %s\n", cli.Printable(strings.Join(words, " ")))
}

// quoted uses double quotes, which the shells of every system take.
func quoted(word string) string {
	if strings.ContainsAny(word, " '*?[]()<>|&;#") {
		return `"` + word + `"`
	}
	return word
}
