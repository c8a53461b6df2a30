package terminal

import (
	"fmt"
	"io"
	"slices"

	"homenet/internal/present/wording"
	"homenet/results"
)

// Run prints a comparison of policies in brief: one table, the answer, the
// warnings, and a line for each guess about a file.
func Run(w io.Writer, summary *results.Summary) {
	d := wording.Of(summary)
	fmt.Fprintln(w, plain(d.Name()+": "+d.Setting()))
	switch side := d.Main(); {
	case d.LiveLeads():
		spaced(w, d.SideBySide())
	case d.ShowsMeans(side):
		spaced(w, side.BriefTable())
	case len(side.Entries) > 0:
		spaced(w, side.PromiseTable())
	}
	block(w, "", d.Brief())
	block(w, "Warning: ", d.Warnings())
	Guesses(w, summary.Notes)
}

// Guesses prints, a line each, the notes that say what was made of a user's file.
func Guesses(w io.Writer, notes []string) {
	for i, guess := range wording.Guesses(notes) {
		if i == 0 {
			fmt.Fprintln(w)
		}
		fmt.Fprintln(w, "Note: "+plain(guess))
	}
}

// VerboseRun prints a comparison of policies in full: the answer with the
// figures behind it, then what the live requests show, then the caveats. Real
// peers come first if they played enough to give the answer.
func VerboseRun(w io.Writer, summary *results.Summary) {
	d := wording.Of(summary)
	fmt.Fprintln(w, plain(d.Name()+": "+d.Setting()))
	if d.LiveLeads() {
		spaced(w, d.SideBySide())
		headline(w, d)
		tables(w, d, d.Live)
		tables(w, d, d.Sim)
	} else {
		tables(w, d, d.Main())
		headline(w, d)
		if len(d.Sim.Entries) > 0 {
			tables(w, d, d.Live)
		}
	}
	block(w, "", append(d.LiveVerdict(), d.WhyEventsDiffer()))
	block(w, "Warning: ", d.Warnings())
	block(w, "Note: ", append(d.Caveats(), d.OtherNotes()...))
}

func tables(w io.Writer, d wording.Digest, side wording.Side) {
	switch {
	case len(side.Entries) == 0:
		return
	case d.ShowsMeans(side):
		spaced(w, side.LatencyTable())
		if side.Seeks() {
			spaced(w, side.SeekTable())
		}
	default:
		block(w, "", []string{side.Title()})
		Table(w, side.PromiseTable())
	}
	if side.Ranks() && side.Engine == d.Main().Engine {
		spaced(w, side.CostTable())
	}
	if side.Merges() {
		spaced(w, side.MergeTable())
	}
	if side.FetchesAhead() {
		spaced(w, side.AheadTable())
	}
	if side.Faulty() {
		spaced(w, side.StallTable())
	}
	if cuts := d.CutTable(side); len(cuts.Rows) > 0 {
		spaced(w, cuts)
	}
}

func spaced(w io.Writer, table results.Table) {
	fmt.Fprintln(w)
	Table(w, table)
}

func headline(w io.Writer, d wording.Digest) {
	answer, details := d.Headline()
	block(w, "", slices.Concat([]string{answer}, details, []string{d.Airtime(), d.Main().WorstServed()}))
	if side := d.Main(); len(side.Ranked()) > 1 && side.Ranks() {
		paragraph(w, "", "The wait is the startup latency plus any stalls; ± is a 95% interval, paired for differences.")
	}
	block(w, "", []string{d.FaultHeadline()})
}

// block prints sentences after an empty line, unless all are empty.
func block(w io.Writer, lead string, sentences []string) {
	if slices.ContainsFunc(sentences, func(sentence string) bool { return sentence != "" }) {
		fmt.Fprintln(w)
	}
	for _, sentence := range sentences {
		paragraph(w, lead, sentence)
	}
}
