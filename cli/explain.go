package cli

import (
	"github.com/spf13/cobra"

	"homenet/internal/explain"
	"homenet/internal/input"
	"homenet/internal/site"
	"homenet/results"
)

func newExplainCommand() *cobra.Command {
	var (
		choice                 explain.Choice
		request, round         int
		worst, asJSON, verbose bool
	)
	cmd := &cobra.Command{
		Use:   "explain DIR",
		Short: "Say why one request of a saved run waited",
		Long: "Say why one request waited: who held the clip, what each server offered, which paths were booked,\n" +
			"which links held it back and whose streams filled them, and what every device had in its cache.\n" +
			"The saved scenario is replayed, and checked against the saved row. For up, it shows what was recorded.",
		Example: "  homenet explain my-run --policy domical-clip\n  homenet explain my-run --policy dcoord --round 12 --device 4\n" +
			"  homenet explain my-run --policy dcoord --engine live --request 250 --json",
		Args: cobra.ExactArgs(1),
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&choice.Policy, "policy", "", "the `POLICY` whose request it is (default: the one with the longest wait)")
	flags.BoolVar(&worst, "worst", false, "the request that waited longest, stalls included; this is the default")
	flags.IntVar(&round, "round", 0, "a request of round `R`, counted from 0")
	flags.StringVar(&choice.Device, "device", "", "a request of device `D`")
	flags.IntVar(&request, "request", 0, "request `N`, counted from 1 among the policy's rows in that engine")
	flags.StringVar((*string)(&choice.Engine), "engine", "", "the `ENGINE` that played it: sim or live (default: sim, if it ran)")
	flags.BoolVar(&verbose, "verbose", false, "list every clip in every cache, and every stream in the way")
	flags.BoolVar(&asJSON, "json", false, "print JSON instead of the text")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.Changed("request") {
			if worst || flags.Changed("round") || flags.Changed("device") {
				return input.Errorf("--request", 0, "names one request, so it goes with none of --worst, --round and --device")
			}
			choice.Request = &request
		}
		if flags.Changed("round") {
			choice.Round = &round
		}
		if site.Is(args[0]) {
			return input.Errorf(args[0], 0, "is a site; join its records with homenet report, and explain the folder that that writes")
		}
		explanation, err := explain.Request(cmd.Context(), args[0], choice, ownPolicies(cmd.Context()))
		if err != nil {
			return err
		}
		if asJSON {
			return results.WriteJSON(cmd.OutOrStdout(), explanation)
		}
		explanation.Print(cmd.OutOrStdout(), verbose)
		return nil
	}
	return cmd
}
