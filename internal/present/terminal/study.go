package terminal

import (
	"fmt"
	"io"

	"homenet/results"
)

// Study prints a study's answer and claims. One without claims, such as a
// sweep, prints its tables instead.
func Study(w io.Writer, study *results.Study) {
	paragraph(w, "", study.Title)
	if study.Quick {
		paragraph(w, "", results.QuickNotice)
	}
	for _, claim := range study.Claims {
		fmt.Fprintln(w)
		paragraph(w, fmt.Sprintf("  %-7s ", plain(string(claim.Verdict))), claim.Claim+" ["+claim.ID+"]")
		paragraph(w, "          claimed:  ", claim.Paper)
		paragraph(w, "          measured: ", claim.Measured)
		if claim.OtherVerdict != "" {
			paragraph(w, "          also:     ", fmt.Sprintf("%s %s. %s", claim.OtherVerdict, claim.OtherSetting, claim.OtherMeasured))
		}
	}
	if len(study.Claims) == 0 {
		for _, table := range study.Tables {
			fmt.Fprintln(w)
			Table(w, table)
			paragraph(w, "  ", table.Caption)
		}
	}
	if study.Answer != "" || len(study.Claims) > 0 {
		fmt.Fprintln(w)
	}
	paragraph(w, "", study.Answer)
	for _, finding := range study.Findings {
		paragraph(w, "", finding)
	}
	paragraph(w, "", study.Tally())
}
