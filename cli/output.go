package cli

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"homenet/internal/outdir"
	"homenet/internal/present/terminal"
	"homenet/internal/version"
	"homenet/results"
	"homenet/results/report"
)

// output holds the flags of every command that saves results.
type output struct {
	folder  string
	force   bool
	json    bool
	verbose bool
}

func (o *output) bind(flags *pflag.FlagSet) {
	flags.StringVar(&o.folder, "out", "", "save the results in `DIR` (default: a new folder under "+outdir.DefaultParent+"/)")
	flags.BoolVar(&o.force, "force", false, "replace an earlier run's results in the --out folder")
	flags.BoolVar(&o.json, "json", false, "print JSON instead of the table")
	flags.BoolVar(&o.verbose, "verbose", false, "print every table and note, not only the answer; the report has them all")
}

// prepare checks the results folder; call it before the work starts. The label
// names a default folder, and names are the files to come besides the summary
// and the report.
func (o *output) prepare(label string, names ...string) (*outdir.Dir, error) {
	names = append([]string{results.SummaryFile, report.PageFile, report.ChartFolder}, names...)
	return outdir.Prepare(o.folder, label, o.force, names...)
}

// newProgress returns a bar on standard error. Close it before printing anything.
func newProgress(cmd *cobra.Command, label string) *terminal.Progress {
	return terminal.NewProgress(cmd.ErrOrStderr(), label)
}

// newSavedStudy stamps a finished study with the version and the command that repeats it.
func newSavedStudy(cmd *cobra.Command, study *results.Study) *results.SavedStudy {
	return &results.SavedStudy{
		Format: results.Format, Kind: results.StudyKind, Complete: true,
		Version: version.String(), Command: repeatCommand(cmd), Study: *study,
	}
}

// presentStudy prints a study, as text or JSON, and saves it with any extra files.
func (o *output) presentStudy(cmd *cobra.Command, dir *outdir.Dir, study *results.SavedStudy, extra ...outdir.File) error {
	if err := o.printStudy(cmd, study); err != nil {
		return err
	}
	return saveStudy(cmd, dir, study, extra...)
}

func (o *output) printStudy(cmd *cobra.Command, study *results.SavedStudy) error {
	if o.json {
		return results.WriteJSON(cmd.OutOrStdout(), study)
	}
	o.printStudyText(cmd, &study.Study)
	return nil
}

func (o *output) printStudyText(cmd *cobra.Command, study *results.Study) {
	if o.verbose {
		terminal.VerboseStudy(cmd.OutOrStdout(), study)
	} else {
		terminal.Study(cmd.OutOrStdout(), study)
	}
}

// saveStudy saves a study's summary, page and charts, with any extra files.
func saveStudy(cmd *cobra.Command, dir *outdir.Dir, study *results.SavedStudy, extra ...outdir.File) error {
	drawn, err := report.Study(study)
	if err != nil {
		return err
	}
	return save(cmd, dir, slices.Concat(reportFiles(drawn), extra, []outdir.File{summaryFile(study)}))
}

func save(cmd *cobra.Command, dir *outdir.Dir, files []outdir.File) error {
	if err := dir.Save(files...); err != nil {
		return err
	}
	announce(cmd, dir)
	return nil
}

// announce says where the report is, on standard error so that --json stays clean.
func announce(cmd *cobra.Command, dir *outdir.Dir) {
	for _, path := range dir.Kept() {
		fmt.Fprintln(cmd.ErrOrStderr(), "An earlier result had been edited, and is kept as", path)
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "\nReport:", filepath.Join(dir.Path(), report.PageFile))
}

func summaryFile(summary any) outdir.File {
	return outdir.File{Name: results.SummaryFile, Write: func(w io.Writer) error { return results.WriteJSON(w, summary) }}
}

func reportFiles(drawn []report.File) []outdir.File {
	files := make([]outdir.File, len(drawn))
	for i, file := range drawn {
		files[i] = outdir.Bytes(file.Name, file.Data)
	}
	return files
}

// repeatCommand returns the command line, without the flags that cannot change the results.
func repeatCommand(cmd *cobra.Command) string {
	words := []string{cmd.CommandPath()}
	for _, arg := range cmd.Flags().Args() {
		words = append(words, shellQuote(arg))
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if slices.Contains([]string{"out", "force", "json", "verbose", "jobs", "shard"}, flag.Name) {
			return
		}
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			if values = list.GetSlice(); flag.Value.Type() == "float64Slice" {
				for i, padded := range values {
					values[i] = strings.TrimSuffix(strings.TrimRight(padded, "0"), ".")
				}
			}
			if flag.Value.Type() != "stringArray" {
				values = []string{strings.Join(values, ",")}
			}
		}
		for _, value := range values {
			switch flag.NoOptDefVal {
			case "":
				words = append(words, "--"+flag.Name, shellQuote(value))
			case value:
				words = append(words, "--"+flag.Name)
			default:
				words = append(words, "--"+flag.Name+"="+shellQuote(value))
			}
		}
	})
	return strings.Join(words, " ")
}

var shellWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

func shellQuote(word string) string {
	if shellWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
