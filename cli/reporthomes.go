package cli

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/internal/outdir"
	"homenet/results"
	"homenet/results/report"
	"homenet/scenarios"
)

// savedRun is a run that was read from its folder, and drawn.
type savedRun struct {
	folder  string
	summary *results.Summary
	drawn   []report.File
	others  []outdir.File // what repeats and explains it
}

// reportSeveral sets saved runs side by side in a new folder, which gets a copy of each.
func (o *output) reportSeveral(cmd *cobra.Command, folders []string) error {
	runs, err := readRuns(folders)
	if err != nil {
		return err
	}
	homes, summaries := make([]homeFolder, len(runs)), make([]*results.Summary, len(runs))
	for i, run := range runs {
		homes[i], summaries[i] = homeFolder{name: run.nameAmong(runs), source: run.folder}, run.summary
		for _, file := range run.others {
			homes[i].files = append(homes[i].files, file.Name)
		}
	}
	folder, err := o.prepareHomes(homes)
	if err != nil {
		return err
	}
	if err := folder.checkSources(runs); err != nil {
		return err
	}
	for i, run := range runs {
		dir, err := folder.home(i)
		switch {
		case err != nil:
		case sameFolder(dir.Path(), run.folder):
			err = dir.Update(reportFiles(run.drawn), report.ChartFolder)
		default:
			err = dir.Save(slices.Concat(reportFiles(run.drawn), run.others)...)
		}
		if err != nil {
			return err
		}
	}
	return o.presentHomes(cmd, folder, summaries)
}

// checkSources refuses to save anything over one of the runs that are being read.
func (f *homesFolder) checkSources(runs []savedRun) error {
	for i, run := range runs {
		replaced := sameFolder(f.dir.Path(), run.folder)
		for j, home := range f.homes {
			replaced = replaced || i != j && home.dir != nil && sameFolder(home.dir.Path(), run.folder) && !sameFolder(runs[j].folder, run.folder)
		}
		if replaced {
			return input.Errorf(run.folder, 0, "is one of the runs to compare, and would be replaced; choose another --out")
		}
	}
	return nil
}

// readRuns reads some folders of runs. That of a comparison stands for the runs in it.
func readRuns(folders []string) (runs []savedRun, err error) {
	for _, folder := range folders {
		paths := []string{folder}
		if homes := earlierHomes(folder); homes != nil {
			paths = nil
			for _, name := range homes {
				paths = append(paths, filepath.Join(folder, name))
			}
		}
		for _, path := range paths {
			run := savedRun{folder: path, others: runFiles(path)}
			if run.summary, run.drawn, err = drawSavedRun(path); err != nil {
				return nil, err
			}
			runs = append(runs, run)
		}
	}
	return runs, nil
}

// nameAmong is the home's name or, where that would not tell two runs apart, the folder's.
func (r savedRun) nameAmong(runs []savedRun) string {
	name := r.summary.Home.Name
	namesake := func(other savedRun) bool { return other.summary != r.summary && other.summary.Home.Name == name }
	if path, err := filepath.Abs(r.folder); err == nil && slices.ContainsFunc(runs, namesake) {
		return filepath.Base(path)
	}
	return name
}

// runFiles returns copies of a saved run's files, but not of its report.
func runFiles(folder string) (files []outdir.File) {
	source := os.DirFS(folder)
	for _, root := range []string{
		results.SummaryFile, results.RequestsFile, results.ViewingsFile, scenarios.FileName, filepath.Clean(scenarios.InputFolder),
	} {
		// A run that has lost some of these can still be shown.
		_ = fs.WalkDir(source, root, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && entry.Type().IsRegular() {
				files = append(files, outdir.File{Name: name, Write: func(w io.Writer) error { return copyFile(w, source, name) }})
			}
			return nil
		})
	}
	return files
}

func copyFile(w io.Writer, source fs.FS, name string) error {
	file, err := source.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	_, err = io.Copy(w, file)
	return err
}

// reportHomes draws a comparison again, with the page of each of its homes.
func (o *output) reportHomes(cmd *cobra.Command, folder string) error {
	var saved results.SavedRuns
	if err := results.ReadSummary(folder, results.ComparisonKind, &saved); err != nil {
		return err
	}
	drawn, err := report.Homes(&saved)
	if err != nil {
		return damaged(folder, err)
	}
	target, force := o.folder, o.force
	if target == "" {
		target, force = folder, true
	}
	if _, err := outdir.Prepare(target, "", force, report.PageFile, report.HomesFile, report.ChartFolder); err != nil {
		return err
	}
	pages, dirs := make([][]report.File, len(saved.Runs)), make([]*outdir.Dir, len(saved.Runs))
	for i, name := range saved.Folders {
		// A home's own summary comes first, in case it has been run again since.
		if _, pages[i], err = drawSavedRun(filepath.Join(folder, name)); err != nil {
			pages[i], err = report.Run(saved.Runs[i])
		}
		if err != nil {
			return damaged(folder, err)
		}
		if dirs[i], err = outdir.Prepare(filepath.Join(target, name), "", force, report.PageFile, report.ChartFolder); err != nil {
			return err
		}
	}
	for i, dir := range dirs {
		if err := dir.Update(reportFiles(pages[i]), report.ChartFolder); err != nil {
			return err
		}
	}
	if err := o.printHomes(cmd, &saved); err != nil {
		return err
	}
	return o.redraw(cmd, folder, drawn)
}
