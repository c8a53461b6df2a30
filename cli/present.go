package cli

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"homenet/internal/outdir"
	"homenet/internal/present/terminal"
	"homenet/results"
	"homenet/results/report"
)

// presentRun saves a run's results as saveRun does, and prints them.
func presentRun(cmd *cobra.Command, out *output, dir *outdir.Dir, summary *results.Summary, runs []*results.Run, extra []outdir.File) error {
	err := saveRun(dir, summary, runs, extra)
	// The figures are printed even if they could not be saved, so that the work is not lost.
	printErr := out.printRun(cmd, summary)
	if err != nil {
		return err
	}
	announce(cmd, dir)
	return printErr
}

// saveRun saves a run's results with any extra files, all or none. The runs
// follow the summary's policies, simulated before live.
func saveRun(dir *outdir.Dir, summary *results.Summary, runs []*results.Run, extra []outdir.File) error {
	requests := outdir.File{Name: results.RequestsFile, Write: func(w io.Writer) error { return results.WriteRequests(w, summary, runs) }}
	drawn, err := report.Run(summary)
	if err != nil {
		return err
	}
	return dir.Save(slices.Concat(reportFiles(drawn), extra, []outdir.File{requests, summaryFile(summary)})...)
}

func (o *output) printRun(cmd *cobra.Command, summary *results.Summary) error {
	if o.json {
		return results.WriteJSON(cmd.OutOrStdout(), summary)
	}
	if o.verbose {
		terminal.VerboseRun(cmd.OutOrStdout(), summary)
	} else {
		terminal.Run(cmd.OutOrStdout(), summary)
	}
	return nil
}
