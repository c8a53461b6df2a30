package results

// Verdict says how a paper's claim fared.
type Verdict string

// The verdicts.
const (
	Holds  Verdict = "holds"
	Partly Verdict = "partly"
	Fails  Verdict = "fails"
)

// Judge returns the verdict on a claim made of several checks: it holds if all
// pass, fails if none does, and otherwise holds partly.
func Judge(checks ...bool) Verdict {
	passed := 0
	for _, ok := range checks {
		if ok {
			passed++
		}
	}
	switch passed {
	case 0:
		return Fails
	case len(checks):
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
}

// Table is text in rows and columns.
type Table struct {
	Title   string     `json:"title"`
	Caption string     `json:"caption,omitempty"`
	Header  []string   `json:"header"`
	Rows    [][]string `json:"rows"`
}

// Study is a rerun paper, or any other set of figures and tables that makes a page.
type Study struct {
	Name       string            `json:"name"`
	Title      string            `json:"title"`
	Source     string            `json:"source,omitempty"` // the paper's citation
	Answer     string            `json:"answer,omitempty"` // the page's opening sentence
	Quick      bool              `json:"quick"`
	Parameters map[string]string `json:"parameters,omitempty"`
	Claims     []Claim           `json:"claims,omitempty"`
	Figures    []Figure          `json:"figures,omitempty"`
	Tables     []Table           `json:"tables,omitempty"`
	Notes      []string          `json:"notes,omitempty"` // assumptions and readings of the paper's gaps
}
