package cli

import (
	"cmp"
	"runtime/debug"

	"github.com/spf13/cobra"

	"homenet/internal/outdir"
	"homenet/results"
	"homenet/scenarios"
)

func newRunCommand() *cobra.Command {
	return newPlayCommand(true, &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Simulate the rounds, then play live rounds on real libp2p peers",
		Long: "Simulate a home under each policy, then let real libp2p peers take over the caches and\n" +
			"play further rounds behind shaped links. With --requests, both play that file from the start.\n\n" + scenarioHelp(),
		Example: "  homenet run uk1x\n  homenet run uk0.5x --clock virtual --live-rounds 200\n  homenet run home.yaml --derate 0.8",
	})
}

func newSimCommand() *cobra.Command {
	return newPlayCommand(false, &cobra.Command{
		Use:   "sim [SCENARIO]",
		Short: "Simulate only",
		Long:  "Simulate a home under each policy, and report how long its viewers wait.\n\n" + scenarioHelp(),
		Example: "  homenet sim uk0.25x --policy all\n  homenet sim --devices 12 --cache-ratio 0.3\n" +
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
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		scenario, err := flags.load(args)
		if err != nil {
			return err
		}
		experiment, err := scenario.Build(cmd.Context())
		if err != nil {
			return err
		}
		return play(cmd, out, experiment, live)
	}
	return cmd
}

// play saves whatever finished, even if the run was interrupted or real peers failed.
func play(cmd *cobra.Command, out *output, experiment *scenarios.Experiment, live bool) error {
	if err := experiment.CheckWarmUp(live); err != nil {
		return err
	}
	if live {
		if err := experiment.CheckLive(); err != nil {
			return err
		}
	}
	names, files := []string{results.RequestsFile}, []outdir.File(nil)
	for _, file := range experiment.Files() {
		names, files = append(names, file.Name), append(files, outdir.File(file))
	}
	dir, err := out.prepare(experiment.Name, append(names, scenarios.InputFolder)...)
	if err != nil {
		return err
	}

	// A long run's heap is mostly its records, which hold no pointers, so collecting early costs little.
	if len(experiment.Workload.Requests)*len(experiment.Strategies) > 1_000_000 {
		defer debug.SetGCPercent(debug.SetGCPercent(30))
	}
	bar := newProgress(cmd, "simulating")
	result, err := experiment.Simulate(cmd.Context(), scenarios.Options{Progress: bar.Update})
	bar.Close()
	if result == nil {
		return err
	}
	if live && err == nil {
		bar = newProgress(cmd, "playing on real peers")
		err = experiment.Emulate(cmd.Context(), result, scenarios.Options{Progress: bar.Update})
		bar.Close()
	}

	var runs []*results.Run
	for i := range experiment.Strategies {
		for _, played := range [][]*results.Run{result.Sim, result.Live} {
			if played != nil && played[i] != nil {
				runs = append(runs, played[i])
			}
		}
	}
	return cmp.Or(presentRun(cmd, out, dir, experiment.Summary(result), runs, files), err)
}
