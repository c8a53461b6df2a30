package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/internal/terminal"
	"homenet/scenarios"
)

func newLinksCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "links [SCENARIO | FILE...]",
		Short: "Show a link matrix, its ranking and its weakest devices",
		Long: "Show the links of a scenario, or of tables, lists and iperf3 --json results.\n" +
			"A folder stands for the iperf3 results in it.",
		Example: "  homenet links uk1x\n  homenet links iperf/ --csv > home.csv\n  homenet links --devices 8 --seed 3",
	}
	flags := bindScenario(cmd, func(key scenarios.Key) bool {
		return slices.Contains([]string{
			"links", "devices", "home-seed", "seed", "link-scale", "medium", "routing", "access-point", "gateway", "broadband", "decimal", "encoding",
		}, key.Name)
	})
	asCSV := cmd.Flags().Bool("csv", false, "print the matrix as a file that --links reads")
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
		if *asCSV {
			return home.Network.Links.WriteCSV(cmd.OutOrStdout())
		}
		terminal.Links(cmd.OutOrStdout(), home.Name, home.Network)
		if home.Reconstructed {
			fmt.Fprintln(cmd.OutOrStdout(), "\nThis matrix is reconstructed: the Domical paper does not print its own.")
		}
		return nil
	}
	return cmd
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
