package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"homenet/internal/daemon/store"
	"homenet/internal/input"
	"homenet/internal/library/demo"
	"homenet/internal/outdir"
	"homenet/internal/present/terminal"
	"homenet/internal/site"
	"homenet/results"
	"homenet/scenarios"
)

// deployFlags are the flags of `homenet deploy`.
type deployFlags struct {
	scenario      *scenarioFlags
	media, out    string
	newKeys, json bool
}

func newDeployCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "deploy [SCENARIO]",
		Short: "Write a folder for each device, to run on machines of their own",
		Long: "Write a folder for each device and one for the origin. Copy each to its machine, and run it there with\n" +
			"homenet device. The scenario's devices[].listen and origin-listen give the addresses.\n" +
			"Deploying again keeps the keys and the caches.\n\n" + scenarioHelp(),
		Example: "  homenet deploy home.yaml --media ~/Videos --out site\n  homenet deploy uk1x --out site",
		Args:    cobra.MaximumNArgs(1),
	}
	d, flags := &deployFlags{scenario: bindStanding(cmd)}, cmd.Flags()
	flags.StringVar(&d.media, "media", "", "the origin serves the videos in `DIR` (default: demo clips)")
	flags.StringVar(&d.out, "out", "site", "write the nodes' folders in `DIR`")
	flags.BoolVar(&d.newKeys, "new-keys", false, "replace the keys of an earlier deployment")
	flags.BoolVar(&d.json, "json", false, "print JSON instead of the table")
	flags.Lookup("cold").Usage = "empty the caches in the --out folder"
	cmd.RunE = d.run
	return cmd
}

func (d *deployFlags) run(cmd *cobra.Command, args []string) error {
	scenario, err := d.scenario.load(args)
	if err != nil {
		return err
	}
	plan := site.Plan{NewKeys: d.newKeys, Cold: cmd.Flags().Changed("cold") && scenario.Cold}
	plan.Note = func(note string) { terminal.Note(cmd.ErrOrStderr(), note) }
	if err := d.findMedia(cmd, &plan); err != nil {
		return err
	}
	build := scenario.BuildStanding
	if d.media == "" {
		build = scenario.BuildDemo
	}
	if plan.Experiment, err = build(cmd.Context(), store.Clips(plan.Index)); err != nil {
		return err
	}
	members, err := site.Deploy(d.out, plan)
	if err != nil {
		return err
	}
	return d.print(cmd, members)
}

// findMedia lists the videos. The origin makes the demo clips for itself, so here they are only looked at.
func (d *deployFlags) findMedia(cmd *cobra.Command, plan *site.Plan) (err error) {
	dir := d.media
	if dir == "" {
		if dir, err = os.MkdirTemp("", "homenet-demo-*"); err != nil {
			return err
		}
		defer os.RemoveAll(dir) //nolint:errcheck // It is a temporary folder.
		err = demo.Write(cmd.Context(), dir)
	} else if plan.Media, err = filepath.Abs(dir); isWithin(resolved(d.out), resolved(dir)) {
		err = input.Errorf("--out", 0, "it must not lie inside --media, which is only read")
	}
	if err == nil {
		_, plan.Index, err = findMedia(cmd, dir, nil)
	}
	return err
}

func (d *deployFlags) print(cmd *cobra.Command, members []site.Member) error {
	type node struct {
		site.Member
		Folder string `json:"folder"`
	}
	var deployed struct {
		Nodes []node `json:"nodes"`
	}
	for _, m := range members {
		deployed.Nodes = append(deployed.Nodes, node{m, filepath.Join(d.out, m.Folder())})
	}
	if d.json {
		return results.WriteJSON(cmd.OutOrStdout(), deployed)
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "node\tlistens on\tcopy its folder there, and run")
	for _, n := range deployed.Nodes {
		fmt.Fprintf(table, "%s\t%v\thomenet device %s\n", n.Name, n.Listen, shellQuote(n.Folder))
	}
	fmt.Fprintf(table, "\nOn a real network, add --unshaped. Afterwards copy the folders back, and run: homenet report %s\n", shellQuote(d.out))
	return table.Flush()
}

// reportSite joins the records of a deployed home into a results folder.
func (o *output) reportSite(cmd *cobra.Command, folders []string) error {
	if len(folders) > 1 {
		return input.Errorf(folders[0], 0, "is part of a deployed home; name one site, the folder that holds all its nodes' folders")
	}
	found, err := site.Report(cmd.Context(), folders[0], ownPolicies(cmd.Context()))
	if err != nil {
		return err
	}
	dir, err := o.prepare(found.Name, results.RequestsFile, results.ViewingsFile, scenarios.FileName, scenarios.InputFolder)
	if err != nil {
		return err
	}
	files := []outdir.File{found.Joined.File()}
	for _, file := range found.Replay {
		files = append(files, outdir.File(file))
	}
	return presentRun(cmd, o, dir, found.Summary, []*results.Run{found.Joined.Run}, files)
}
