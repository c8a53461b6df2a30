package cli

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/internal/outdir"
	"homenet/internal/site"
	"homenet/results"
	"homenet/results/report"
	"homenet/scenarios/sweep"
)

func newReportCommand() *cobra.Command {
	var out output
	cmd := &cobra.Command{
		Use:   "report DIR...",
		Short: "Draw the report again from saved results",
		Long: "Draw the report again from saved results, in their own folder unless --out names another.\n" +
			"Several runs are set side by side in a new folder, and the shards of one sweep are merged into one.\n" +
			"The site of a deployed home has its nodes' records joined into a new results folder.",
		Example: "  homenet report my-run\n  homenet report my-run --out for-the-paper\n  homenet report before after --out both\n  homenet report site",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, folders []string) error {
			if site.Is(folders[0]) {
				return out.reportSite(cmd, folders)
			}
			kind, err := results.ReadKind(folders[0])
			if err != nil {
				return err
			}
			// Each kind of results has a case here, which also decides whether folders merge.
			switch {
			case kind == results.StudyKind:
				return out.reportStudy(cmd, folders)
			case kind == sweep.Kind:
				return out.reportSweep(cmd, folders)
			case len(folders) > 1:
				return out.reportSeveral(cmd, folders)
			case kind == results.RunKind:
				return out.reportRun(cmd, folders[0])
			case kind == results.ComparisonKind:
				return out.reportHomes(cmd, folders[0])
			}
			return input.Errorf(folders[0], 0, "holds results of the unknown kind %q", kind)
		},
	}
	out.bind(cmd.Flags())
	cmd.Flag("out").Usage = "save the results in `DIR` (default: the folder itself, or a new one for several)"
	return cmd
}

func (o *output) reportRun(cmd *cobra.Command, folder string) error {
	summary, drawn, err := drawSavedRun(folder)
	if err != nil {
		return err
	}
	if err := o.printRun(cmd, summary); err != nil {
		return err
	}
	return o.redraw(cmd, folder, drawn)
}

func drawSavedRun(folder string) (*results.Summary, []report.File, error) {
	var summary results.Summary
	if err := results.ReadSummary(folder, results.RunKind, &summary); err != nil {
		return nil, nil, err
	}
	drawn, err := report.Run(&summary)
	if err != nil {
		return nil, nil, damaged(folder, err)
	}
	return &summary, drawn, nil
}

func damaged(folder string, cause error) error {
	return input.Errorf(filepath.Join(folder, results.SummaryFile), 0, "is damaged: %w", cause)
}

func (o *output) reportStudy(cmd *cobra.Command, folders []string) error {
	if len(folders) > 1 {
		return input.Errorf(folders[0], 0, "holds a study, and studies cannot be merged; name one folder")
	}
	var study results.SavedStudy
	if err := results.ReadSummary(folders[0], results.StudyKind, &study); err != nil {
		return err
	}
	drawn, err := report.Study(&study)
	if err != nil {
		return input.Errorf(folders[0], 0, "%w", err)
	}
	if err := o.printStudy(cmd, &study); err != nil {
		return err
	}
	return o.redraw(cmd, folders[0], drawn)
}

// redraw replaces the report of a folder, or saves it alone in the --out folder.
func (o *output) redraw(cmd *cobra.Command, folder string, drawn []report.File) error {
	force := o.force
	if o.folder == "" {
		o.folder, force = folder, true
	}
	dir, err := outdir.Prepare(o.folder, "", force)
	if err != nil {
		return err
	}
	if err := dir.Update(reportFiles(drawn), report.ChartFolder); err != nil {
		return err
	}
	announce(cmd, dir)
	return nil
}
