package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/results"
	"homenet/results/report"
	"homenet/studies"
)

// reproduction holds the flags that all studies share.
type reproduction struct {
	output
	options studies.Options
}

func newReproduceCommand(all []studies.Study) *cobra.Command {
	var r reproduction
	var names []string
	cmd := &cobra.Command{
		Use:   "reproduce [STUDY]",
		Short: "Rerun a paper's experiments and judge its claims",
		Long: "Rerun a paper's experiments and judge its claims. With no STUDY, rerun them all.\n" +
			"The home study instead tries every paper's idea in the same homes.\n" +
			"A claim that does not hold is a result: the exit status is still 0.",
		Example: "  homenet reproduce domical --quick\n  homenet reproduce --out all-studies",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return input.Errorf("", 0, "unknown study %q; the studies are %s", args[0], strings.Join(names, ", "))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return r.runAll(cmd, all) },
	}
	flags := cmd.PersistentFlags()
	flags.BoolVar(&r.options.Quick, "quick", false, "a smaller run, with wider intervals")
	flags.Uint64Var(&r.options.Seed, "seed", 1, "the seed of the first replication")
	flags.IntVar(&r.options.Jobs, "jobs", 0, "experiments at a time (default: one a core)")
	r.bind(flags)

	for _, study := range all {
		names = append(names, study.Name())
		one := &cobra.Command{
			Use:   study.Name(),
			Short: study.Title(),
			Args:  cobra.NoArgs,
			RunE:  func(cmd *cobra.Command, _ []string) error { return r.runOne(cmd, study) },
		}
		study.Bind(one.Flags())
		cmd.AddCommand(one)
	}
	return cmd
}

func (r *reproduction) run(cmd *cobra.Command, study studies.Study) (*results.Study, error) {
	if r.options.Jobs < 0 {
		return nil, input.Errorf("--jobs", 0, "must be 0 or more, not %d", r.options.Jobs)
	}
	bar := newProgress(cmd, study.Name())
	defer bar.Close()
	options := r.options
	options.Progress = bar.Update
	found, err := study.Run(cmd.Context(), options)
	if err != nil {
		return nil, err
	}
	found.Name, found.Quick = study.Name(), options.Quick
	if found.Parameters == nil {
		found.Parameters = map[string]string{}
	}
	found.Parameters["seed"] = fmt.Sprint(options.Seed)
	return found, nil
}

func (r *reproduction) runOne(cmd *cobra.Command, study studies.Study) error {
	dir, err := r.prepare(study.Name())
	if err != nil {
		return err
	}
	found, err := r.run(cmd, study)
	if err != nil {
		return err
	}
	return r.presentStudy(cmd, dir, newSavedStudy(cmd, found))
}

// runAll runs every study. If one fails or is interrupted, those before it are still saved.
func (r *reproduction) runAll(cmd *cobra.Command, all []studies.Study) error {
	var pages []string
	for _, study := range all {
		pages = append(pages, report.PartFile(study.Name()))
	}
	dir, err := r.prepare("studies", pages...)
	if err != nil {
		return err
	}
	saved := newSavedStudy(cmd, &results.Study{Name: "all", Title: "The papers, rerun", Quick: r.options.Quick})
	var stopped error
	for _, study := range all {
		found, err := r.run(cmd, study)
		if err != nil {
			saved.Complete, stopped = false, fmt.Errorf("%s: %w", study.Name(), err)
			break
		}
		saved.Parts = append(saved.Parts, *found)
		for _, claim := range found.Claims {
			if !strings.HasPrefix(claim.ID, found.Name) {
				claim.ID = found.Name + "-" + claim.ID
			}
			saved.Claims = append(saved.Claims, claim)
		}
		if !r.json {
			r.printStudyText(cmd, found)
			fmt.Fprintln(cmd.OutOrStdout())
		}
	}
	switch {
	case len(saved.Parts) == 0:
		return stopped
	case r.json:
		return errors.Join(stopped, r.presentStudy(cmd, dir, saved))
	}
	fmt.Fprintln(cmd.OutOrStdout(), "All studies.", saved.Tally())
	return errors.Join(stopped, saveStudy(cmd, dir, saved))
}
