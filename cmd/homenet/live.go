package main

import (
	"errors"

	"github.com/spf13/cobra"

	"homenet/scenarios"
)

var errNoEmulator = errors.New("this build has no emulator; use homenet sim")

// checkLive refuses, before any work, what real peers could not play.
func checkLive(*scenarios.Experiment) error { return errNoEmulator }

// playLive adds the runs on real peers to a simulated result.
func playLive(*cobra.Command, *scenarios.Experiment, *scenarios.Result) error { return errNoEmulator }
