package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/internal/present/terminal"
	"homenet/internal/script"
	"homenet/internal/table"
	"homenet/results"
	"homenet/scenarios"
)

// shownRows is how many of a file's first rows "homenet check" prints.
const shownRows = 5

// understanding is how one file was read.
type understanding struct {
	kind, use string // what it is, and how to give it to homenet
	counts    string
	columns   []string
	rows      results.Table
	notes     []string
	doubtful  bool // so little marks the kind that any other outranks it
}

// checker reads files as the other commands would, under the same flags.
type checker struct {
	ctx      context.Context
	flags    *scenarioFlags
	settings *scenarios.Scenario
}

// fileKind is a value of --as, with its reader.
type fileKind struct {
	name string
	read func(c checker, path string) (*understanding, error)
}

// fileKinds lists the kinds in the order in which they are tried.
func fileKinds() []fileKind {
	return []fileKind{
		{"requests", checker.requests}, {"links", checker.links}, {"catalog", checker.catalog},
		{"link-trace", checker.linkTrace}, {"scenario", checker.scenario}, {"policy", checker.policy},
	}
}

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Show how each input file is understood, or try a policy",
		Long: "Show each file's kind, columns, first rows and counts, and all that is assumed in reading it.\n" +
			"A file may hold requests, links, a catalogue, a link trace or a scenario. A policy, FILE.star, is tried\n" +
			"on a few thousand requests. Nothing is saved.",
		Example: "  homenet check ViewingActivity.csv iperf/ home.yaml mine.star\n  homenet check log.txt --columns time=1,device=3,clip=7",
		Args:    cobra.MinimumNArgs(1),
	}
	var names []string
	for _, kind := range fileKinds() {
		names = append(names, kind.name)
	}
	as := cmd.Flags().String("as", "", "read the files as this `KIND`: "+strings.Join(names, ", ")+" (default: by content)")
	flags := bindScenario(cmd, func(key scenarios.Key) bool {
		return slices.Contains([]string{"catalog", "seed", "columns", "date-order", "decimal", "encoding", "link-unit", "symmetric"}, key.Name)
	})
	cmd.ValidArgsFunction = nil
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if *as != "" && !slices.Contains(names, *as) {
			return input.Errorf("--as", 0, "%s is not one of %s", table.Quote(*as), strings.Join(names, ", "))
		}
		settings, err := flags.load(nil)
		if err != nil {
			return err
		}
		return checker{cmd.Context(), flags, settings}.checkAll(cmd.OutOrStdout(), paths, *as)
	}
	return cmd
}

// checkAll goes on past a faulty file, and returns every fault.
func (c checker) checkAll(w io.Writer, paths []string, as string) error {
	var faults []error
	for i, path := range paths {
		if err := c.ctx.Err(); err != nil {
			return err
		}
		found, err := c.check(path, cmp.Or(as, kindByName(path)))
		if err != nil {
			faults = append(faults, err)
			continue
		}
		if i > len(faults) {
			fmt.Fprintln(w)
		}
		found.print(w, path)
	}
	return errors.Join(faults...)
}

// kindByName knows scripts, scenarios and folders, and returns "" for what only the content can tell.
func kindByName(path string) string {
	if script.IsFile(path) {
		return "policy"
	}
	_, noScenario := os.Stat(filepath.Join(path, scenarios.FileName))
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".yaml" || extension == ".yml" || noScenario == nil {
		return "scenario"
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return "links"
	}
	return ""
}

// check tries each kind of file in turn, unless one is given.
func (c checker) check(path, as string) (*understanding, error) {
	if info, err := os.Stat(path); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return nil, input.Errorf(path, 0, "is not a file; checking reads it more than once")
	}
	var guess *understanding
	faults := map[string]error{}
	for _, kind := range fileKinds() {
		if kind.name == as {
			return kind.read(c, path)
		}
		if as != "" || kind.name == "scenario" || kind.name == "policy" {
			continue
		}
		found, err := kind.read(c, path)
		switch {
		case err != nil && (c.settings.Columns != "" || c.ctx.Err() != nil):
			return nil, err
		case err != nil:
			faults[kind.name] = err
		case !found.doubtful:
			return found, nil
		case guess == nil || kind.name == "link-trace": // numbers that never fall are seldom ids
			found.notes = append(found.notes, "little in the file shows its kind; --as names another")
			guess = found
		}
	}
	if guess != nil {
		return guess, nil
	}
	return nil, likeliestFault(path, faults)
}

// likeliestFault prefers the fault of a reader that knew the file's columns.
func likeliestFault(path string, faults map[string]error) error {
	for _, kind := range []string{"requests", "catalog"} {
		if !table.IsUnknownKind(faults[kind]) {
			return faults[kind]
		}
	}
	return input.Errorf(path, 0, "no reader accepts it; --as picks one\n  as links: %w\n  as requests: %w", faults["links"], faults["requests"])
}

func (u *understanding) print(w io.Writer, path string) {
	facts := results.Table{Header: []string{"File", path}, Rows: [][]string{{"Kind", u.kind}, {"Use", u.use}, {"Holds", u.counts}}}
	label := "Columns"
	for _, column := range u.columns {
		facts.Rows = append(facts.Rows, []string{label, column})
		label = ""
	}
	terminal.Table(w, facts)
	if len(u.rows.Rows) > 0 {
		fmt.Fprintln(w)
		terminal.Table(w, u.rows)
	}
	if len(u.notes) > 0 {
		fmt.Fprintln(w)
	}
	for _, note := range u.notes {
		terminal.Note(w, strings.TrimPrefix(note, path+": "))
	}
}
