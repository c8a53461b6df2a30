package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/internal/present/terminal"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

func newLinksCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "links [SCENARIO | FILE...]",
		Short: "Show a link matrix, its ranking and its weakest devices",
		Long: "Show the links of a scenario, or of tables, lists and iperf3 --json results.\n" +
			"A folder stands for the iperf3 results in it.\n" +
			"With --flows, show instead how much the links carry when those flows run together.",
		Example: "  homenet links uk1x\n  homenet links iperf/ --csv > home.csv\n  homenet links --devices 8 --seed 3\n" +
			`  homenet links uk1x --medium radio --flows "0>2>5;3>1" --shares 1,2`,
	}
	flags := bindScenario(cmd, func(key scenarios.Key) bool {
		return slices.Contains([]string{
			"links", "devices", "home-seed", "seed", "link-scale", "medium", "routing", "access-point",
			"collision-cost", "ranking", "ranking-seed",
			"gateway", "broadband", "decimal", "encoding", "link-unit", "symmetric",
		}, key.Name)
	})
	var view linksView
	view.bind(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var files []string
		if len(args) > 1 || len(args) == 1 && !isScenario(args[0]) {
			files, args = args, nil
		}
		scenario, err := flags.load(args)
		if err != nil {
			return err
		}
		if files != nil {
			if scenario.Generated > 0 {
				return input.Errorf("--devices", 0, "give either this or files of links, not both")
			}
			scenario.Name, scenario.LinkFiles = "", append(files, scenario.LinkFiles...)
		}
		home, err := scenario.Household()
		if err != nil {
			return err
		}
		for _, note := range home.Notes {
			terminal.Note(cmd.ErrOrStderr(), note)
		}
		return view.print(cmd, home)
	}
	return cmd
}

// linksView holds the flags that choose what the links command prints.
type linksView struct {
	csv, json     bool
	flows, shares string
}

func (v *linksView) bind(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&v.csv, "csv", false, "print the matrix as a file that --links reads")
	flags.BoolVar(&v.json, "json", false, "print JSON instead of the tables")
	flags.StringVar(&v.flows, "flows", "", "print the largest total rate of flows on these `PATHS`, such as \"0>2>5;3>1\"")
	flags.StringVar(&v.shares, "shares", "", "the flows' rates in proportion, as `NUMBERS` such as 1,2 (default equal)")
}

func (v *linksView) print(cmd *cobra.Command, home *scenarios.Household) error {
	out, hasFlows := cmd.OutOrStdout(), cmd.Flags().Changed("flows")
	switch {
	case v.csv && (v.json || hasFlows):
		return input.Errorf("--csv", 0, "this prints only the matrix, so leave out --json and --flows")
	case hasFlows:
		return v.printCapacity(cmd, home.Network)
	case cmd.Flags().Changed("shares"):
		return input.Errorf("--shares", 0, "give --flows too")
	case v.csv:
		if home.Network.Channels != nil {
			terminal.Note(cmd.ErrOrStderr(), "The matrix holds only rates. Wires and channels stay in the scenario file, under channels.")
		}
		return asTyped(home.Network.Links).WriteCSV(out)
	case v.json:
		return results.WriteJSON(out, describeLinks(home))
	}
	terminal.Links(out, home.Name, home.Network)
	if home.Reconstructed {
		fmt.Fprintln(out, "\nThis matrix is reconstructed: the Domical paper does not print its own.")
	}
	return nil
}

// asTyped removes the error that multiplying leaves in a short decimal, as in 16.620000000000002 Mbit/s.
// A rate that is not within that error of a short decimal keeps all its digits.
func asTyped(links *linkmodel.Matrix) *linkmodel.Matrix {
	const shortDigits, relativeError = 10, 1e-15
	typed := links.Clone()
	for from := range links.Len() {
		for to := range links.Len() {
			rate := float64(links.Rate(from, to))
			short, err := strconv.ParseFloat(strconv.FormatFloat(rate, 'g', shortDigits, 64), 64)
			if err == nil && math.Abs(short-rate) <= relativeError*rate {
				typed.Set(from, to, units.Rate(short))
			}
		}
	}
	return typed
}

func (v *linksView) printCapacity(cmd *cobra.Command, network linkmodel.Network) error {
	flows, err := parseFlows(v.flows, network.Links)
	if err != nil {
		return input.Errorf("--flows", 0, "%w", err)
	}
	if cmd.Flags().Changed("shares") {
		if err := setShares(flows, v.shares); err != nil {
			return input.Errorf("--shares", 0, "%w", err)
		}
	}
	capacity, err := network.Capacity(flows)
	if err != nil {
		return input.Errorf("--flows", 0, "%w", err)
	}
	terminal.NoteCollisions(cmd.ErrOrStderr(), network, flows)
	if v.json {
		return results.WriteJSON(cmd.OutOrStdout(), map[string]float64{"capacity_mbps": capacity.Mbps()})
	}
	terminal.Capacity(cmd.OutOrStdout(), network, flows, capacity)
	return nil
}

// isScenario takes a bare word that is no file for a scenario's name, mistyped or not.
func isScenario(arg string) bool {
	extension := strings.ToLower(filepath.Ext(arg))
	if extension == ".yaml" || extension == ".yml" || slices.Contains(scenarios.Names(), strings.ToLower(arg)) {
		return true
	}
	if _, err := os.Stat(filepath.Join(arg, scenarios.FileName)); err == nil {
		return true
	}
	_, err := os.Stat(arg)
	return err != nil && (extension == "" || strings.HasPrefix(arg, "uk")) && filepath.Base(arg) == arg
}
