package main

import (
	"github.com/spf13/cobra"

	"homenet/scenarios"
)

// checkLive refuses, before any work, what real peers could not play.
func checkLive(experiment *scenarios.Experiment) error { return experiment.CheckLive() }

// playLive adds the runs on real peers to a simulated result.
func playLive(cmd *cobra.Command, experiment *scenarios.Experiment, result *scenarios.Result) error {
	bar := newProgress(cmd, "playing on real peers")
	defer bar.Close()
	return experiment.Emulate(cmd.Context(), result, scenarios.Options{Progress: bar.Update})
}
