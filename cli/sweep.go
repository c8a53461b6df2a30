package cli

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"homenet/device"
	"homenet/internal/format"
	"homenet/internal/input"
	"homenet/internal/outdir"
	"homenet/internal/present/terminal"
	"homenet/results"
	"homenet/results/report"
	"homenet/scenarios/sweep"
)

const (
	mostSweepJobs = 1024
	// How many combinations the tables show; the CSV files have them all.
	printedCombinations = 40
	pageCombinations    = 500
)

// sweepFlags holds the flags of "homenet sweep".
type sweepFlags struct {
	output
	scenario           *scenarioFlags
	vary               []string
	replications, jobs int
	shard              string
}

func newSweepCommand() *cobra.Command {
	var s sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep [SCENARIO] --vary FLAG=A,B,...",
		Short: "Simulate every combination of some flags' values, and compare the policies in each",
		Long: "Simulate every combination of the --vary values, with paired 95% intervals for the differences\n" +
			"between policies. A point is one combination with one seed; a sweep has at most " + format.Count(sweep.MaxPoints) + ".\n" +
			"Each point is saved as it finishes, and the same command with the same --out resumes.\n\n" + scenarioHelp(),
		Example: "  homenet sweep --vary cache-ratio=0.1,0.25,0.5,1 --replications 5\n" +
			"  homenet sweep home.yaml --vary broadband=4,8,inf --vary alpha=0,0.5 --out study\n" +
			"  homenet sweep mesh-home --vary devices.router.storage=0,128GB,2TB --policy none,marginal\n" +
			"  homenet sweep --vary zipf=0.25,0.73 --replications 20 --shard 0/4 --out shard-0",
		Args: cobra.MaximumNArgs(1),
		RunE: s.run,
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&s.vary, "vary", nil, "give a scenario flag each of these values, as `FLAG=A,B,...`; repeat it to combine flags. "+
		"devices.NAME.storage, .private and .watches vary one device")
	flags.IntVar(&s.replications, "replications", 1, "run each combination with `N` seeds, from --seed up")
	flags.IntVar(&s.jobs, "jobs", 0, "run `N` points at a time (default: one a core)")
	flags.StringVar(&s.shard, "shard", sweep.Whole().String(),
		"run only part `I/N` of the points, I from 0; homenet report merges the parts")
	s.bind(flags)
	cmd.Flag("force").Usage = "start afresh, replacing any results in the --out folder"
	s.scenario = bindScenario(cmd, simulatorKeys)
	return cmd
}

func (s *sweepFlags) run(cmd *cobra.Command, args []string) (err error) {
	shard, err := sweep.ParseShard(s.shard)
	if err != nil {
		return err
	}
	planned, err := s.plan(cmd, args)
	if err != nil {
		return err
	}
	record := planned.Start(shard)
	record.Command, record.Version = repeatCommand(cmd), exactVersion(record.Version, len(ownPolicies(cmd.Context())) > 0)
	folder, err := sweep.Open(s.folder, record, s.force, report.PageFile, report.ChartFolder)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, folder.Close()) }()

	stderr, path := cmd.ErrOrStderr(), folder.Dir().Path()
	if !folder.Locked() {
		fmt.Fprintf(stderr, "note: the file system of %s has no locks, so make sure that no other sweep uses that folder.\n", path)
	}
	if done := len(record.Points); done > 0 {
		fmt.Fprintf(stderr, "Resuming in %s: %s of %s finished, %s to run.\n",
			path, format.Count(done), format.Counted(record.Share(), "point"), format.Count(record.Share()-done))
	} else {
		fmt.Fprintf(stderr, "Running %s into %s.\n", format.Counted(record.Share(), "point"), path)
	}
	bar, log := newProgress(cmd, "sweeping"), newProgressLog(stderr, time.Now)
	stopped := planned.Run(cmd.Context(), record, folder.Keep, sweep.Options{Jobs: s.jobs, Progress: func(done, total int) {
		bar.Update(done, total)
		log.update(done, total)
	}})
	bar.Close()
	if _, faulty := errors.AsType[*device.PolicyError](stopped); faulty {
		return stopped // the points that a faulty policy got through are no result
	}

	if err := s.presentSweep(cmd, folder.Dir(), record.Summary()); err != nil {
		return errors.Join(err, stopped)
	}
	if record.Complete() {
		return folder.Finish()
	}
	again := "run the same command again"
	if s.folder == "" {
		again += " with --out " + shellQuote(path)
	} else if s.force {
		again += " without --force"
	}
	fmt.Fprintf(stderr, "Saved %s of %s. To resume, %s.\n", format.Count(len(record.Points)), format.Counted(record.Share(), "point"),
		again)
	return stopped
}

// exactVersion adds the binary's checksum to a version that does not pin the
// code, so that a sweep never resumes across an edit to a policy. No version
// pins the policies that a program has added.
func exactVersion(version string, addsPolicies bool) string {
	if !addsPolicies && version != "devel" && !strings.HasSuffix(version, "dirty") {
		return version
	}
	path, err := os.Executable()
	if err != nil {
		return version
	}
	binary, err := os.Open(path)
	if err != nil {
		return version
	}
	defer func() { _ = binary.Close() }()
	sum := crc32.NewIEEE()
	if _, err := io.Copy(sum, binary); err != nil {
		return version
	}
	return fmt.Sprintf("%s-%08x", version, sum.Sum32())
}

// plan checks the flags, and every combination of the varied ones.
func (s *sweepFlags) plan(cmd *cobra.Command, args []string) (*sweep.Sweep, error) {
	if s.jobs < 0 || s.jobs > mostSweepJobs {
		return nil, input.Errorf("--jobs", 0, "%d is not a whole number from 0 to %d", s.jobs, mostSweepJobs)
	}
	if len(s.vary) == 0 && s.replications == 1 {
		return nil, input.Errorf("", 0, "a sweep needs --vary FLAG=A,B,... or --replications N, as in --vary alpha=0,0.5,1")
	}
	var axes []sweep.Axis
	for _, text := range s.vary {
		axis, err := sweep.ParseAxis(text)
		if err != nil {
			return nil, err
		}
		if flag := cmd.Flag(axis.Flag); flag != nil {
			if _, ofScenario := flag.Value.(*keyFlag); !ofScenario {
				return nil, input.Errorf("--vary "+axis.Flag, 0,
					"only a scenario's flags can be varied, and this is one of the sweep's own")
			} else if flag.Changed {
				return nil, input.Errorf("--vary "+axis.Flag, 0, "give either this or --%s, not both", axis.Flag)
			}
		}
		axes = append(axes, axis)
	}
	scenario, err := s.scenario.load(args)
	if err != nil {
		return nil, err
	}
	bar := newProgress(cmd, "checking")
	defer bar.Close()
	return sweep.New(cmd.Context(), scenario, axes, s.replications, sweep.Options{Jobs: s.jobs, Progress: bar.Update})
}

// reportSweep redraws one sweep, or merges its shards.
func (o *output) reportSweep(cmd *cobra.Command, folders []string) error {
	var record *sweep.Record
	var err error
	if len(folders) == 1 {
		if record, err = sweep.Load(folders[0]); err != nil {
			return err
		}
	}
	if record == nil || record.Shard != sweep.Whole() {
		if record, err = sweep.Merge(folders...); err != nil {
			return err
		}
	}
	summary := record.Summary()
	if len(folders) > 1 || o.folder != "" {
		dir, err := o.prepare("sweep-"+record.Name, record.FileNames()...)
		if err != nil {
			return err
		}
		return o.presentSweep(cmd, dir, summary)
	}
	// The summary file is left alone, since the sweep may still be running.
	files, err := sweepFiles(summary)
	if err != nil {
		return err
	}
	dir, err := outdir.Prepare(folders[0], "", true)
	if err == nil {
		err = dir.Update(files, report.ChartFolder)
	}
	return o.printSweep(cmd, dir, summary, err)
}

// presentSweep saves a sweep's results, all or none, and prints them.
func (o *output) presentSweep(cmd *cobra.Command, dir *outdir.Dir, summary *sweep.Summary) error {
	files, err := sweepFiles(summary)
	if err == nil {
		err = dir.Save(append(files, summaryFile(summary))...)
	}
	return o.printSweep(cmd, dir, summary, err)
}

func sweepFiles(summary *sweep.Summary) ([]outdir.File, error) {
	drawn, err := report.Study(summary.Study(pageCombinations))
	files := reportFiles(drawn)
	for _, script := range summary.ScriptFiles() {
		files = append(files, outdir.File(script))
	}
	return append(files,
		outdir.File{Name: sweep.PointsFile, Write: summary.WritePoints},
		outdir.File{Name: sweep.MeansFile, Write: summary.WriteMeans},
		outdir.File{Name: sweep.DifferencesFile, Write: summary.WriteDifferences}), err
}

// printSweep prints the figures even if they could not be saved.
func (o *output) printSweep(cmd *cobra.Command, dir *outdir.Dir, summary *sweep.Summary, saveErr error) (err error) {
	if out := cmd.OutOrStdout(); o.json {
		err = results.WriteJSON(out, summary)
	} else if page := &summary.Study(printedCombinations).Study; o.verbose {
		terminal.VerboseStudy(out, page)
	} else {
		terminal.Sweep(out, page)
	}
	if saveErr == nil {
		announce(cmd, dir)
	}
	return cmp.Or(saveErr, err)
}

// progressLog gives a batch job's log, which gets no bar, a line with the time left.
type progressLog struct {
	out io.Writer // nil on a terminal
	now func() time.Time

	mu          sync.Mutex
	start, next time.Time
}

func newProgressLog(w io.Writer, now func() time.Time) *progressLog {
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		return &progressLog{}
	}
	return &progressLog{out: w, now: now, start: now(), next: now().Add(shortestLogGap)}
}

// The gap between lines is a quarter of the time so far, within these bounds.
const (
	shortestLogGap = 5 * time.Second
	longestLogGap  = 5 * time.Minute
)

func (l *progressLog) update(done, total int) {
	if l.out == nil || done == 0 || done == total {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	now := l.now()
	if now.Before(l.next) {
		return
	}
	spent := now.Sub(l.start)
	left := time.Duration(float64(spent) * float64(total-done) / float64(done))
	l.next = now.Add(min(max(spent/4, shortestLogGap), longestLogGap))
	fmt.Fprintf(l.out, "%d%% done, about %v left\n", 100*done/total, max(left.Round(time.Second), time.Second))
}
