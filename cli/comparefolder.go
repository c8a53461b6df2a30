package cli

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"homenet/internal/format"
	"homenet/internal/outdir"
	"homenet/internal/present/terminal"
	"homenet/internal/version"
	"homenet/results"
	"homenet/results/report"
	"homenet/scenarios"
)

// homeFolder is one run's own folder among several.
type homeFolder struct {
	name   string
	source string   // the scenario or the saved run, as the user gave it
	files  []string // what it will hold besides the summary and the report
	dir    *outdir.Dir
}

// homesFolder holds several runs: a standard results folder for each, and their common report.
type homesFolder struct {
	force   bool
	homes   []homeFolder
	notes   []string
	earlier []string // the homes of the comparison that this one replaces

	mu  sync.Mutex
	dir *outdir.Dir
}

// prepareHomes gives each home a folder of its own, and checks them all before any work starts.
func (o *output) prepareHomes(homes []homeFolder) (*homesFolder, error) {
	f := &homesFolder{force: o.force, homes: homes, earlier: earlierHomes(o.folder)}
	f.nameFolders()
	var names []string
	for _, home := range homes {
		names = append(names, home.name)
	}
	var err error
	if f.dir, err = o.prepare(strings.Join(names, " "), report.HomesFile); err != nil || o.folder == "" {
		return f, err
	}
	for i := range homes {
		if err := f.prepareHome(i); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// plainName is a name that any file system takes for a folder, and a shell for a path.
var plainName = regexp.MustCompile(`^[\pL\pN_]([\pL\pN_+. -]{0,58}[\pL\pN_+])?$`)

// nameFolders makes the homes' names fit for folders, and distinct even where case does not count.
func (f *homesFolder) nameFolders() {
	taken := map[string]bool{}
	for _, name := range []string{
		results.SummaryFile, report.PageFile, report.HomesFile, report.ChartFolder, outdir.ManifestName,
		results.RequestsFile, scenarios.FileName, scenarios.InputFolder,
	} {
		taken[strings.TrimSuffix(name, "/")] = true
	}
	var numbered []*homeFolder
	for i := range f.homes {
		home := &f.homes[i]
		if !plainName.MatchString(home.name) {
			home.name = outdir.Slug(home.name)
		}
		if taken[strings.ToLower(home.name)] {
			numbered = append(numbered, home)
		}
		taken[strings.ToLower(home.name)] = true
	}
	for _, home := range numbered {
		stem := home.name
		for n := 2; taken[strings.ToLower(home.name)]; n++ {
			home.name = fmt.Sprintf("%s-%d", stem, n)
		}
		taken[strings.ToLower(home.name)] = true
		f.notes = append(f.notes, fmt.Sprintf("The name %s was taken, so %s is called %s here.", stem, withoutFarFolders(home.source), home.name))
	}
}

// withoutFarFolders keeps the end of a path, so that a report which is shared does not show where its author keeps things.
func withoutFarFolders(path string) string {
	return filepath.ToSlash(filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path)))
}

func (f *homesFolder) prepareHome(i int) (err error) {
	home := &f.homes[i]
	own := output{folder: filepath.Join(f.dir.Path(), home.name), force: f.force}
	home.dir, err = own.prepare("", home.files...)
	return err
}

// home returns the folder of one home. It is safe for concurrent use.
func (f *homesFolder) home(i int) (*outdir.Dir, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.homes[i].dir != nil {
		return f.homes[i].dir, nil
	}
	// A default folder has no path until something has been saved in it.
	if err := f.dir.Update(nil); err != nil {
		return nil, err
	}
	err := f.prepareHome(i)
	return f.homes[i].dir, err
}

// presentHomes saves and prints the common report of the homes that have been saved. The others' summaries are nil.
func (o *output) presentHomes(cmd *cobra.Command, f *homesFolder, summaries []*results.Summary) error {
	saved := &results.SavedRuns{Format: results.Format, Kind: results.ComparisonKind, Complete: true, Version: version.String(), Notes: f.notes}
	for i, home := range f.homes {
		if summaries[i] == nil {
			saved.Complete, saved.Unfinished = false, append(saved.Unfinished, home.name)
			continue
		}
		saved.Complete = saved.Complete && summaries[i].Complete
		saved.Folders, saved.Runs = append(saved.Folders, home.name), append(saved.Runs, summaries[i])
	}
	saved.Command = repeatHomes(saved)
	drawn, err := report.Homes(saved)
	if err == nil {
		err = f.dir.Save(append(reportFiles(drawn), summaryFile(saved))...)
	}
	// The figures are printed even if they could not be saved, so that the work is not lost.
	printErr := o.printHomes(cmd, saved)
	if err != nil {
		return err
	}
	for _, home := range f.homes {
		if home.dir != nil && len(home.dir.Kept()) > 0 {
			fmt.Fprintln(cmd.ErrOrStderr(), "Earlier results had been edited, and are kept as", format.List(home.dir.Kept()))
		}
	}
	announce(cmd, f.dir)
	replaced := slices.DeleteFunc(f.earlier, func(name string) bool {
		return slices.ContainsFunc(saved.Folders, func(kept string) bool {
			return sameFolder(filepath.Join(f.dir.Path(), name), filepath.Join(f.dir.Path(), kept))
		})
	})
	return cmp.Or(removeHomes(f.dir.Path(), replaced), printErr)
}

// repeatHomes returns the command that plays the saved scenarios again, from inside their common folder.
func repeatHomes(saved *results.SavedRuns) string {
	words := []string{"homenet", "run"}
	for i, run := range saved.Runs {
		if !strings.HasPrefix(run.Command, "homenet run") {
			words[1] = "sim"
		}
		words = append(words, shellQuote(saved.Folders[i]+"/"+scenarios.FileName))
	}
	return strings.Join(words, " ")
}

func (o *output) printHomes(cmd *cobra.Command, saved *results.SavedRuns) error {
	if o.json {
		return results.WriteJSON(cmd.OutOrStdout(), saved)
	}
	terminal.Homes(cmd.OutOrStdout(), saved)
	return nil
}

// earlierHomes returns the names of the homes in a folder, if it holds a comparison.
func earlierHomes(folder string) []string {
	var saved results.SavedRuns
	if results.ReadSummary(folder, results.ComparisonKind, &saved) != nil {
		return nil
	}
	return saved.Folders
}

// removeHomes removes what homenet saved in the homes of a comparison that has been replaced. The user's own files stay.
func removeHomes(folder string, names []string) error {
	for _, name := range names {
		path := filepath.Join(folder, name)
		if info, err := os.Lstat(path); err != nil || !info.IsDir() {
			continue
		}
		dir, err := outdir.Prepare(path, "", true)
		if err != nil {
			return err
		}
		if err := dir.Save(); err != nil {
			return err
		}
		if err := os.Remove(filepath.Join(path, outdir.ManifestName)); err != nil {
			return err
		}
		_ = os.Remove(path) // only if it is now empty
	}
	return nil
}

func sameFolder(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
