package analyse

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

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
	server            serverFlags
	groups            groupFlags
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
	}
	flags.Uint64Var(&c.request.Seed, "seed", analysis.DefaultSeed, "the `number` from which all chance in the analysis comes")
	flags.BoolVar(&c.isExample, "example", false, "try it on simulated input, which is saved beside the report")
	cli.AddJSONFlag(flags, &c.asJSON)
	more := pflag.NewFlagSet("", pflag.ContinueOnError)
	more.SortFlags = false
	if c.descriptor.Family == analysis.Train {
		c.training.add(flags)
	} else {
		c.out.AddFlag(flags, "the report, figures and tables")
		c.groups.add(more)
	}
	c.server.add(more, c.descriptor.Inputs[0].Kind)
	// An analysis's own flag of the same name wins.
	flags.AddFlagSet(more)
}

// requestFor returns what the flags ask, with these as its FILE arguments.
func (c *call) requestFor(paths ...string) analysis.Request {
	r := c.request
	r.Files = nil
	for _, path := range paths {
		r.Files = append(r.Files, analysis.File{Input: c.descriptor.Inputs[0].Name, Path: path})
	}
	r.Files, r.IsSimulated = append(r.Files, c.request.Files...), slices.ContainsFunc(paths, isSavedExample)
	return r
}

// check refuses a wrong call before any file is opened.
func (c *call) check(r analysis.Request) (err error) {
	if !c.isExample {
		if _, err = c.descriptor.Check(r); err != nil && len(r.Files) == 0 {
			err = fmt.Errorf("%w; give one, or try --example", err)
		}
	} else if len(r.Files) > 0 {
		err = errors.New("--example makes its own input; leave out the files, or the flag")
	}
	return cli.Wrong(err)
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
