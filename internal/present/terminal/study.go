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
		captioned(w, study.Tables)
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

// Sweep prints a sweep's page in brief: its first table, the answer, the warnings, and a line for each guess about a file.
func Sweep(w io.Writer, study *results.Study) {
	brief := *study
	brief.Tables = study.Tables[:min(len(study.Tables), 1)]
	Study(w, &brief)
	block(w, "Warning: ", study.Warnings)
	Guesses(w, study.Notes)
}

// VerboseStudy prints all of a study or a sweep but its charts.
func VerboseStudy(w io.Writer, study *results.Study) {
	Study(w, study)
	if len(study.Claims) > 0 {
		captioned(w, study.Tables)
	}
	block(w, "Warning: ", study.Warnings)
	block(w, "Note: ", study.Notes)
}

func captioned(w io.Writer, tables []results.Table) {
	for _, table := range tables {
		spaced(w, table)
		paragraph(w, "  ", table.Caption)
	}
}
