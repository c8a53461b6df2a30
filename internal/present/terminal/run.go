package terminal

import (
	"fmt"
	"io"

	"homenet/internal/present/wording"
	"homenet/results"
)

// Run prints a comparison of policies: the answer with the figures behind it,
// then what the live requests show, then the caveats. Real peers come first if
// they played enough to give the answer.
func Run(w io.Writer, summary *results.Summary) {
	d := wording.Of(summary)
	fmt.Fprintln(w, plain(summary.Home.Name+": "+d.Setting()))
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
	block(w, "", d.LiveVerdict())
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
	if side.Faulty() {
		spaced(w, side.StallTable())
	}
}

func spaced(w io.Writer, table results.Table) {
	fmt.Fprintln(w)
	Table(w, table)
}

func headline(w io.Writer, d wording.Digest) {
	answer, details := d.Headline()
	block(w, "", append([]string{answer}, details...))
	if side := d.Main(); len(side.Ranked()) > 1 && side.Ranks() {
		paragraph(w, "", "The wait is the startup latency plus any stalls; ± is a 95% interval, paired for differences.")
	}
	if faults := d.FaultHeadline(); faults != "" {
		block(w, "", []string{faults})
	}
}

// block prints sentences after an empty line, if there are any.
func block(w io.Writer, lead string, sentences []string) {
	if len(sentences) > 0 {
		fmt.Fprintln(w)
	}
	for _, sentence := range sentences {
		paragraph(w, lead, sentence)
	}
}
