package analyse

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/analysis"
	"github.com/ambula-rehab/ambula/internal/cli"
)

// call is one analysis's command line.
type call struct {
	descriptor *analysis.Descriptor
	// request holds what the flags say. The FILE arguments are added to it.
	request           analysis.Request
	out               cli.Out
	asJSON, isExample bool
	training          trainingFlags
}

func (c *call) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	for _, in := range c.descriptor.Inputs[1:] {
		flags.Var(inputFlag{in, &c.request}, in.Name, in.Help)
	}
	for _, p := range c.descriptor.New().Params() {
		help := p.Help
		if p.Kind == analysis.NumberParam || p.Kind == analysis.IntegerParam {
			help += "; " + p.Range()
		}
		flag := flags.VarPF(paramFlag{p, &c.request}, p.Name, "", help)
		if p.Kind == analysis.SwitchParam {
			flag.NoOptDefVal = "true"
		}
		if p.Kind == analysis.ChoiceParam {
			_ = cmd.RegisterFlagCompletionFunc(p.Name, cobra.FixedCompletions(p.Choices, cobra.ShellCompDirectiveNoFileComp)) // the flag was just added
		}
	}
	flags.Uint64Var(&c.request.Seed, "seed", analysis.DefaultSeed, "the `number` from which all chance in the analysis comes")
	flags.BoolVar(&c.isExample, "example", false, "try it on simulated input")
	flags.BoolVar(&c.asJSON, "json", false, "print the result as JSON")
	if c.descriptor.Family == analysis.Train {
		c.training.add(flags)
		return
	}
	c.out.AddFlag(flags, "the report, figures and tables")
}

// requests returns a request for each run that the arguments ask for.
func (c *call) requests(args []string) ([]analysis.Request, error) {
	first := c.descriptor.Inputs[0]
	var requests []analysis.Request
	with := func(paths ...string) {
		r := c.request
		r.Files = nil
		for _, path := range paths {
			r.Files = append(r.Files, analysis.File{Input: first.Name, Path: path})
		}
		r.Files = append(r.Files, c.request.Files...)
		requests = append(requests, r)
	}
	if first.Many || len(args) == 0 {
		with(args...)
	} else {
		for _, path := range args {
			with(path)
		}
	}
	_, err := c.descriptor.Check(requests[0])
	return requests, cli.Wrong(err)
}

// example writes the simulated inputs into a folder. The user's own flags come after its settings, and so win.
func (c *call) example(ctx context.Context, args []string, dir string) (analysis.Request, error) {
	if len(args) > 0 || len(c.request.Files) > 0 {
		return analysis.Request{}, cli.Wrong(errors.New("--example makes its own input; leave out the files, or the flag"))
	}
	r, err := c.descriptor.WriteExample(ctx, dir)
	r.Seed, r.Settings = c.request.Seed, append(r.Settings, c.request.Settings...)
	return r, err
}

type inputFlag struct {
	analysis.Input
	request *analysis.Request
}

func (f inputFlag) Type() string   { return f.Placeholder() }
func (f inputFlag) String() string { return "" }

func (f inputFlag) Set(path string) error {
	f.request.Files = append(f.request.Files, analysis.File{Input: f.Name, Path: path})
	return nil
}

type paramFlag struct {
	param   analysis.Param
	request *analysis.Request
}

func (f paramFlag) String() string { return strings.Join(f.param.Values(), ",") }

func (f paramFlag) IsBoolFlag() bool { return f.param.Kind == analysis.SwitchParam }

func (f paramFlag) Type() string {
	if f.IsBoolFlag() {
		return "bool"
	}
	return f.param.Placeholder()
}

func (f paramFlag) Set(text string) error {
	f.request.Settings = append(f.request.Settings, analysis.Setting{Name: f.param.Name, Value: text})
	return f.param.Set(text)
}
