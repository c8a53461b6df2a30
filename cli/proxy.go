package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/internal/outdir"
	"homenet/proxy/replay"
	"homenet/results"
	"homenet/results/report"
	"homenet/units"
)

const proxyTable = "proxy.csv"

// proxyFlags holds the flags of "homenet proxy".
type proxyFlags struct {
	output
	config          replay.Config
	mbps, gopLength string
}

func newProxyCommand() *cobra.Command {
	p := proxyFlags{config: replay.Defaults()}
	cmd := &cobra.Command{
		Use:   "proxy TRACE",
		Short: "Replay a trace through one cache, under several policies and sizes",
		Long: "Replay a trace through one cache, under several policies and sizes.\n" +
			"TRACE is a request file or libCacheSim's oracleGeneral format, plain, gzip or zstd.\n\n" +
			"Policies (\"all\" runs each one whose columns the trace has):\n  " + strings.Join(replay.PolicyGroups(), "\n  "),
		Example: "  homenet proxy trace.oracleGeneral.zst --policy lru,sieve --cache-size 16MiB,512MiB\n" +
			"  homenet proxy requests.csv --catalog clips.csv --policy all",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return p.run(cmd, args[0]) },
	}
	flags, c := cmd.Flags(), &p.config
	flags.SortFlags = false
	flags.StringSliceVar(&c.Policies, "policy", c.Policies, "the `POLICIES` to compare")
	flags.StringSliceVar(&c.Sizes, "cache-size", c.Sizes, "`SIZES` such as 512MiB, or percentages of all the distinct objects")
	flags.BoolVar(&c.IgnoreSize, "ignore-size", false, "give every object size 1, so that --cache-size counts objects")
	flags.StringVar(&p.mbps, "mbps", "", "take an oracleGeneral trace's objects as videos of this `RATE`")
	flags.StringVar(&c.Catalog, "catalog", "", "a request file's clips, from a `FILE` of clip,mbps,minutes")
	flags.Uint64Var(&c.Seed, "seed", c.Seed, "for the sizes that a request file does not give, and dmp-tree's leaves")
	flags.StringVar(&c.Columns, "columns", "", "a request file's `COLUMNS`, such as time=ts,clip=3")
	flags.StringVar(&c.DateOrder, "date-order", "", "dmy, mdy or ymd, where dates could be either")
	flags.StringVar(&c.Decimal, "decimal", "", "point or comma, where numbers could have either")
	flags.StringVar(&c.Encoding, "encoding", "", "the files' code page, such as windows-1251")
	flags.StringVar((*string)(&c.Segmentation), "segmentation", string(c.Segmentation), "of lrlfu and lru-i: pyramid or fixed")
	flags.StringVar((*string)(&c.Quota), "quota", string(c.Quota),
		"how dmp and batch-prefix share space among clips: equal, top20 or top20-pop")
	flags.StringVar(&p.gopLength, "gop-length", "", "the `DURATION` of a GOP under deca and its rivals (default: 16 frames at 30 a second)")
	flags.IntVar(&c.PrefixGOPs, "prefix-gops", c.PrefixGOPs, "the GOPs that playback needs before it starts")
	flags.IntVar(&c.Updates, "updates", c.Updates, "how many times deca and its rivals lay the cache out")
	flags.BoolVar(&c.GradualOverwrite, "gradual-overwrite", c.GradualOverwrite,
		"under the -120 policies, a viewer who found a video cached keeps it after its eviction; =false loses it at once")
	flags.IntVar(&c.Jobs, "jobs", 0, "caches served at a time (default: one a core)")
	p.bind(flags)
	return cmd
}

func (p *proxyFlags) parseUnits() (err error) {
	if p.mbps != "" {
		if p.config.Rate, err = units.ParseRate(p.mbps); err != nil || p.config.Rate == 0 {
			return input.Errorf("--mbps", 0, "%q is not a rate above 0, such as 2 or 800kbit/s", p.mbps)
		}
	}
	if p.gopLength != "" {
		if p.config.GOPLength, err = units.ParseSeconds(p.gopLength); err != nil {
			return input.Errorf("--gop-length", 0, "%w", err)
		}
	}
	return nil
}

func (p *proxyFlags) run(cmd *cobra.Command, trace string) error {
	if err := p.parseUnits(); err != nil {
		return err
	}
	dir, err := p.prepare("proxy", proxyTable)
	if err != nil {
		return err
	}
	bar := newProgress(cmd, "proxy")
	p.config.Trace, p.config.Progress = trace, bar.Update
	outcome, err := replay.Run(cmd.Context(), p.config)
	bar.Close()
	if err != nil {
		return err
	}
	for _, warning := range outcome.Warnings() {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", warning)
	}
	// The summary is a study's, which "homenet report" can redraw, and the results besides.
	summary := struct {
		*results.SavedStudy
		*replay.Outcome
	}{newSavedStudy(cmd, outcome.Page()), outcome}
	if !p.json {
		p.printStudyText(cmd, &summary.Study)
	} else if err := results.WriteJSON(cmd.OutOrStdout(), summary); err != nil {
		return err
	}
	drawn, err := report.Study(summary.SavedStudy)
	if err != nil {
		return err
	}
	return save(cmd, dir, append(reportFiles(drawn), outdir.File{Name: proxyTable, Write: outcome.WriteCSV}, summaryFile(summary)))
}
