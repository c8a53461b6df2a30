package terminal

import (
	"fmt"
	"io"

	"homenet/internal/digest"
	"homenet/results"
)

// Run prints a comparison of policies: the long run and who is ahead in it,
// then the live requests and what they show, then the caveats.
func Run(w io.Writer, summary *results.Summary) {
	d := digest.Of(summary)
	paragraph(w, "", summary.Home.Name+": "+d.Setting())
	if len(d.Sim.Entries) > 0 || len(d.Live.Entries) == 0 {
		tables(w, d.Sim)
		answer(w, d.Sim)
	}
	if len(d.Live.Entries) > 0 {
		tables(w, d.Live)
		if len(d.Sim.Entries) == 0 {
			answer(w, d.Live)
		}
		block(w, "", d.LiveVerdict())
	}
	block(w, "Warning: ", d.Warnings())
	notes := d.OtherNotes()
	if caveat := d.Reconstruction(); caveat != "" {
		notes = append([]string{caveat}, notes...)
	}
	block(w, "Note: ", notes)
}

func tables(w io.Writer, side digest.Side) {
	if len(side.Entries) == 0 {
		return
	}
	shown := []results.Table{side.LatencyTable()}
	if side.Ranks() {
		shown = append(shown, side.CostTable())
	}
	if side.Faulty() {
		shown = append(shown, side.StallTable())
	}
	for _, table := range shown {
		fmt.Fprintln(w)
		Table(w, table)
	}
}

func answer(w io.Writer, side digest.Side) {
	block(w, "", append([]string{side.Answer()}, side.Margins()...))
	if len(side.Ranked()) > 1 && side.Ranks() {
		paragraph(w, "", "The wait is the startup latency plus any stalls; ± is a 95% interval, paired for differences.")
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
