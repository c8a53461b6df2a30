package cli

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"homenet/engine/emu"
	"homenet/internal/format"
	"homenet/internal/present/terminal"
	"homenet/results"
)

// playSeveral plays some scenarios into one report. It checks them all first, and saves each as it finishes.
func playSeveral(cmd *cobra.Command, out *output, flags *scenarioFlags, args []string, live bool) error {
	jobs, homes := make([]*job, len(args)), make([]homeFolder, len(args))
	for i, arg := range args {
		j, err := newJob(cmd.Context(), flags, []string{arg}, live)
		if err != nil {
			return inScenario(arg, err)
		}
		jobs[i], homes[i] = j, homeFolder{name: j.Name, source: arg, files: j.fileNames()}
	}
	folder, err := out.prepareHomes(homes)
	if err != nil {
		return err
	}
	defer tuneCollector(jobs...)()
	bar := newJobsProgress(newProgress(cmd, "playing "+format.Counted(len(jobs), "home")), len(jobs))
	summaries := make([]*results.Summary, len(jobs))
	group, ctx := errgroup.WithContext(cmd.Context())
	group.SetLimit(jobsAtOnce(jobs))
	for i, j := range jobs {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			simulating, emulating := bar.of(i, live)
			p, err := j.play(ctx, simulating, emulating)
			if err != nil {
				return inScenario(args[i], err)
			}
			dir, err := folder.home(i)
			if err == nil {
				err = saveRun(dir, p.summary, p.runs, j.files)
			}
			if err == nil {
				summaries[i] = p.summary
			}
			return err
		})
	}
	stopped := group.Wait()
	bar.Close()
	if !slices.ContainsFunc(summaries, func(s *results.Summary) bool { return s != nil }) {
		return stopped
	}
	return cmp.Or(out.presentHomes(cmd, folder, summaries), stopped)
}

// inScenario says which of several scenarios an error is about, unless it does so itself.
func inScenario(arg string, err error) error {
	if strings.HasPrefix(err.Error(), arg+":") {
		return err
	}
	return fmt.Errorf("in %s: %w", arg, err)
}

// jobsAtOnce is enough to keep the cores busy while a home's slowest policy plays on alone.
// Peers on the wall clock must have the host to themselves, or they would measure its load.
func jobsAtOnce(jobs []*job) int {
	policies := len(jobs[0].Strategies)
	for _, j := range jobs {
		if j.live && emu.Clock(j.Scenario.Clock) != emu.Virtual {
			return 1
		}
		policies = min(policies, len(j.Strategies))
	}
	return max(runtime.GOMAXPROCS(0)/max(policies, 1), 2)
}

// Each job has stepsPerJob of a common progress bar. If real peers follow, its simulation has stepsBeforeLive of them.
const (
	stepsPerJob     = 1000
	stepsBeforeLive = 100
)

// jobsProgress is one bar for several jobs.
type jobsProgress struct {
	*terminal.Progress
	mu    sync.Mutex
	steps []int // by job
}

func newJobsProgress(bar *terminal.Progress, jobs int) *jobsProgress {
	return &jobsProgress{Progress: bar, steps: make([]int, jobs)}
}

// of returns the functions that hear of one job's progress in each engine.
func (p *jobsProgress) of(job int, live bool) (simulating, emulating func(done, total int)) {
	if !live {
		return p.stage(job, 0, stepsPerJob), nil
	}
	return p.stage(job, 0, stepsBeforeLive), p.stage(job, stepsBeforeLive, stepsPerJob)
}

func (p *jobsProgress) stage(job, from, to int) func(done, total int) {
	return func(done, total int) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.steps[job] = from + (to-from)*done/max(total, 1)
		sum := 0
		for _, steps := range p.steps {
			sum += steps
		}
		p.Update(sum, stepsPerJob*len(p.steps))
	}
}
