package command

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ambula-rehab/ambula/internal/cli"
	"github.com/ambula-rehab/ambula/internal/format/imagefile"
	"github.com/ambula-rehab/ambula/internal/format/model"
	"github.com/ambula-rehab/ambula/internal/plot"
	"github.com/ambula-rehab/ambula/internal/report"
)

// inspection is what inspect found in a file. Each kind of file has its own, in a file of its own.
type inspection interface {
	printJSON(cmd *cobra.Command) error
	printText(cmd *cobra.Command) error
	// page returns the report, and the figure in it that is also saved by itself.
	page() (report.Page, plot.Figure)
}

type inspectFlags struct {
	signals signalFlags
	images  imageFlags
	out     cli.Out
	asJSON  bool
}

// open tells the kinds of file apart. Signals come last, since any text may be a table.
func (f *inspectFlags) open(cmd *cobra.Command, path string) (inspection, error) {
	if model.Is(path) {
		return nil, fmt.Errorf("%s: this is a trained model, and no signal or image; give it to an analysis with --model", path)
	}
	if imagefile.Is(path) || f.images.isGiven() {
		return inspectImage(cmd, path, &f.images)
	}
	return inspectSignals(cmd, path, &f.signals)
}

func inspectCommand() *cobra.Command {
	var f inspectFlags
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show what a file holds, and plot it",
		Long: `Lists a recording's channels and events as every other command will read them.
Values are physical, in the file's own units. With --out it also plots them.

It reads CSV, TSV and xlsx; EDF, EDF+ and BDF; XDF; WFDB; C3D; BrainVision; NIRx;
and the exports of Moticon, loadsol, pedar, F-Scan, XSENSOR, Xsens, Shimmer, x-io,
Physilog and Delsys. Any of them may be gzipped.

For an image it gives the size, spacing, orientation and values: DICOM, as a file
or a folder; NIfTI; MetaImage; NRRD; PNG, JPEG, TIFF and BMP.`,
		Example: `  ambula inspect trial.c3d
  ambula inspect eeg.edf --channel O1 --channel O2 --from 10 --to 20 --out plots
  ambula inspect emg.csv --rate 2000 --json
  ambula inspect ct-folder --point 250,180,40 --out views`,
		Args: cli.Takes("FILE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			found, err := f.open(cmd, args[0])
			if err != nil {
				return err
			}
			if err := f.save(cmd, found); err != nil {
				return err
			}
			if f.asJSON {
				return found.printJSON(cmd)
			}
			return found.printText(cmd)
		},
	}
	f.signals.add(cmd.Flags())
	f.images.add(cmd)
	cmd.Flags().StringVar(&f.out.Dir, "out", "", "`folder` for report.html, plot.svg and an image's slice.png (default: nothing is written)")
	cli.AddJSONFlag(cmd.Flags(), &f.asJSON)
	return cmd
}

func (f *inspectFlags) save(cmd *cobra.Command, found inspection) error {
	if f.out.Dir == "" {
		return nil
	}
	if err := f.out.Make(cmd.Name()); err != nil {
		return err
	}
	if image, ok := found.(imageInspection); ok {
		if err := image.saveImage(&f.out); err != nil {
			return err
		}
	}
	page, figure := found.page()
	if err := f.out.Write("plot.svg", figure.WriteSVG); err != nil {
		return err
	}
	if err := f.out.Write(reportFile, page.WriteHTML); err != nil {
		return err
	}
	cmd.PrintErrln("The plot is in", cli.Printable(f.out.Path(reportFile)))
	return nil
}
