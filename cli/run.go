package cli

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"homenet/device"
	"homenet/internal/outdir"
	"homenet/results"
	"homenet/scenarios"
)

const severalHelp = "Several scenarios share one report, and each has its own folder inside --out.\n\n"

func newRunCommand() *cobra.Command {
	return newPlayCommand(true, &cobra.Command{
		Use:   "run [SCENARIO...]",
		Short: "Simulate the rounds, then play live rounds on real libp2p peers",
		Long: "Simulate a home under each policy, then let real libp2p peers take over the caches and\n" +
			"play further rounds behind shaped links. With --requests, both play that file from the start.\n" +
			severalHelp + scenarioHelp(),
		Example: "  homenet run uk1x uk0.5x uk0.25x --clock virtual\n  homenet run uk1x\n" +
			"  homenet run uk0.5x --clock virtual --live-rounds 200\n  homenet run home.yaml --derate 0.8",
	})
}

func newSimCommand() *cobra.Command {
	return newPlayCommand(false, &cobra.Command{
		Use:   "sim [SCENARIO...]",
		Short: "Simulate only",
		Long:  "Simulate a home under each policy, and report how long its viewers wait.\n" + severalHelp + scenarioHelp(),
		Example: "  homenet sim uk1x uk0.5x uk0.25x\n  homenet sim uk0.25x --policy all\n  homenet sim --devices 12 --cache-ratio 0.3\n" +
			"  homenet sim --links iperf/ --requests viewing.csv",
	})
}

func newPlayCommand(live bool, cmd *cobra.Command) *cobra.Command {
	keys := simulatorKeys
	if live {
		keys = allKeys
	}
	flags, out := bindScenario(cmd, keys), &output{}
	out.bind(cmd.Flags())
	cmd.Args = cobra.ArbitraryArgs
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 1 {
			return playSeveral(cmd, out, flags, args, live)
		}
		j, err := newJob(cmd.Context(), flags, args, live)
		if err != nil {
			return err
		}
		return playOne(cmd, out, j)
	}
	return cmd
}

// job is a scenario that has passed every check, and is ready to be played.
type job struct {
	*scenarios.Experiment
	live  bool
	files []outdir.File // the scenario and its inputs
}

func newJob(ctx context.Context, flags *scenarioFlags, args []string, live bool) (*job, error) {
	scenario, err := flags.load(args)
	if err != nil {
		return nil, err
	}
	experiment, err := scenario.Build(ctx)
	if err != nil {
		return nil, err
	}
	if err := experiment.CheckWarmUp(live); err != nil {
		return nil, err
	}
	if live {
		if err := experiment.CheckLive(); err != nil {
			return nil, err
		}
	}
	j := &job{Experiment: experiment, live: live}
	for _, file := range experiment.Files() {
		j.files = append(j.files, outdir.File(file))
	}
	return j, nil
}

// fileNames lists what the job will save besides the summary and the report.
func (j *job) fileNames() []string {
	names := []string{results.RequestsFile, scenarios.InputFolder}
	for _, file := range j.files {
		names = append(names, file.Name)
	}
	return names
}

// heapFloor is a heap below which collecting garbage costs more than the memory is worth.
const heapFloor = 64 << 20

// tuneCollector suits the garbage collector to some jobs, until the returned function is called.
func tuneCollector(jobs ...*job) (restore func()) {
	// A long job's heap is mostly its records, which hold no pointers, so collecting early costs little.
	if slices.ContainsFunc(jobs, func(j *job) bool { return len(j.Workload.Requests)*len(j.Strategies) > 1_000_000 }) {
		usual := debug.SetGCPercent(30)
		return func() { debug.SetGCPercent(usual) }
	}
	// Real peers keep little, and throw away every frame. Bytes that are never
	// touched take no memory, but count towards the heap, so collections come seldom.
	if slices.ContainsFunc(jobs, func(j *job) bool { return j.live }) {
		ballast := make([]byte, heapFloor)
		return func() { runtime.KeepAlive(ballast) }
	}
	return func() {}
}

// played is what became of a job. Its runs follow the summary's policies, simulated before live.
type played struct {
	summary *results.Summary
	runs    []*results.Run
}

// play returns whatever finished, even if it was interrupted or real peers failed. After a fault
// in the scenario or in a policy, nothing is worth keeping, and the summary is nil.
func (j *job) play(ctx context.Context, simulating, emulating func(done, total int)) (played, error) {
	result, err := j.Simulate(ctx, scenarios.Options{Progress: simulating})
	if j.live && err == nil {
		err = j.Emulate(ctx, result, scenarios.Options{Progress: emulating})
	}
	if _, policyFailed := errors.AsType[*device.PolicyError](err); policyFailed || result == nil {
		return played{}, err
	}
	p := played{summary: j.Summary(result)}
	for i := range j.Strategies {
		for _, engine := range [][]*results.Run{result.Sim, result.Live} {
			if engine != nil && engine[i] != nil {
				p.runs = append(p.runs, engine[i])
			}
		}
	}
	return p, err
}

func playOne(cmd *cobra.Command, out *output, j *job) error {
	dir, err := out.prepare(j.Name, j.fileNames()...)
	if err != nil {
		return err
	}
	earlier := earlierHomes(out.folder)
	defer tuneCollector(j)()
	simulating, emulating := newProgress(cmd, "simulating"), newProgress(cmd, "playing on real peers")
	p, stopped := j.play(cmd.Context(), simulating.Update, emulating.Update)
	simulating.Close()
	emulating.Close()
	if p.summary == nil {
		return stopped
	}
	if err := presentRun(cmd, out, dir, p.summary, p.runs, j.files); err != nil {
		return err
	}
	return cmp.Or(removeHomes(dir.Path(), earlier), stopped)
}
