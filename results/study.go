package results

import (
	"fmt"
	"strings"
)

// Verdict says how a paper's claim fared.
type Verdict string

// The verdicts.
const (
	Holds  Verdict = "holds"
	Partly Verdict = "partly"
	Fails  Verdict = "fails"
)

// Judge returns the verdict on a claim made of several checks: it holds if all
// pass, holds partly if at least half do, and otherwise fails.
func Judge(checks ...bool) Verdict {
	passed := 0
	for _, ok := range checks {
		if ok {
			passed++
		}
	}
	switch {
	case passed == 0 || 2*passed < len(checks):
		return Fails
	case passed == len(checks):
		return Holds
	}
	return Partly
}

// Claim is one statement of a paper beside what was measured.
type Claim struct {
	ID       string  `json:"id"`
	Claim    string  `json:"claim"`
	Paper    string  `json:"paper"`    // the paper's figure, and where it gives it
	Measured string  `json:"measured"` // with its 95% interval
	Verdict  Verdict `json:"verdict"`
	Rule     string  `json:"rule"` // how the verdict follows from the measurement

	// A claim may also be judged by the same rule in another setting, named as in "on one channel".
	OtherSetting  string  `json:"other_setting,omitempty"`
	OtherMeasured string  `json:"other_measured,omitempty"`
	OtherVerdict  Verdict `json:"other_verdict,omitempty"`
}

// Table is text in rows and columns.
type Table struct {
	Title   string     `json:"title"`
	Caption string     `json:"caption,omitempty"`
	Header  []string   `json:"header"`
	Rows    [][]string `json:"rows"`
	// NameColumns is how many of the first columns it takes to name a row, if more than one.
	NameColumns int `json:"name_columns,omitempty"`
}

// Numeric reports whether a column holds figures, which are set to the right.
func (t Table) Numeric(column int) bool {
	found := false
	for _, row := range t.Rows {
		if column >= len(row) {
			continue
		}
		cell := strings.TrimLeft(row[column], "+-−–<>≈ ")
		if cell != "" && (cell[0] < '0' || cell[0] > '9' || len(cell) > 24) {
			return false
		}
		found = found || row[column] != ""
	}
	return found && column > 0
}

// QuickNotice marks the results of a quick study wherever they are shown.
const QuickNotice = "Quick run: the experiments are smaller and the intervals wider, so verdicts may differ from those of the full study."

// Study is a rerun paper, or any other set of figures and tables that makes a page.
type Study struct {
	Name       string            `json:"name"`
	Title      string            `json:"title"`
	Source     string            `json:"source,omitempty"`   // the paper's citation
	Answer     string            `json:"answer,omitempty"`   // the page's opening sentence
	Findings   []string          `json:"findings,omitempty"` // short paragraphs that follow the answer
	Warnings   []string          `json:"warnings,omitempty"` // why the figures may mislead; the page puts them at its top
	Quick      bool              `json:"quick"`
	Parameters map[string]string `json:"parameters,omitempty"`
	Claims     []Claim           `json:"claims,omitempty"`
	Figures    []Figure          `json:"figures,omitempty"`
	Tables     []Table           `json:"tables,omitempty"`
	Notes      []string          `json:"notes,omitempty"` // assumptions and readings of the paper's gaps
}

// Tally counts the verdicts in a sentence, which is empty if there are no claims.
func (s *Study) Tally() string {
	if len(s.Claims) == 0 {
		return ""
	}
	own, other, setting := map[Verdict]int{}, map[Verdict]int{}, ""
	for _, claim := range s.Claims {
		own[claim.Verdict]++
		if claim.OtherVerdict != "" {
			other[claim.OtherVerdict]++
			setting = claim.OtherSetting
		}
	}
	list := func(count map[Verdict]int) string {
		return fmt.Sprintf("%s %d, %s %d, %s %d.", Holds, count[Holds], Partly, count[Partly], Fails, count[Fails])
	}
	if setting == "" {
		return "Verdicts: " + list(own)
	}
	return fmt.Sprintf("Verdicts: %s Of those also judged %s: %s", list(own), setting, list(other))
}
