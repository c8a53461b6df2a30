package home

import (
	"fmt"
	"math"
	"strings"

	"homenet/internal/format"
	"homenet/internal/stats"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/studies/internal/trial"
)

// decimals keeps about three digits of some seconds.
func decimals(seconds float64) int {
	switch size := math.Abs(seconds); {
	case size >= 100:
		return 0
	case size >= 10:
		return 1
	}
	return 2
}

func secondsText(seconds float64) string { return fmt.Sprintf("%.*f", decimals(seconds), seconds) }

func intervalText(i stats.Interval) string {
	return withMinus(i.Text(decimals(max(math.Abs(i.Mean), i.Half))))
}

func waitText(wait results.Latency) string {
	return intervalText(stats.Interval{Mean: float64(wait.Mean), Half: float64(wait.CI95)})
}

func withMinus(number string) string { return strings.Replace(number, "-", "−", 1) }

func (e *experiments) tables() (tables []results.Table) {
	for _, medium := range media() {
		tables = append(tables, e.waitTable(medium), e.savingTable(medium))
	}
	return append(tables, e.mergeTable(), e.trialTable(), e.tradeTable(), e.householdWaitTable(), e.householdSavingTable(), e.aheadTable())
}

func (e *experiments) waitTable(medium linkmodel.Medium) results.Table {
	table := results.Table{
		Title: "The mean wait in seconds, on " + mediumText(medium), Header: []string{"Setting"},
		Caption: "A column with + is domical-clip with that flag.",
	}
	for _, m := range e.methods() {
		table.Header = append(table.Header, m.name)
	}
	for _, s := range e.on(medium) {
		row := []string{s.label()}
		for _, m := range e.methods() {
			row = append(row, secondsText(s.wait(m.name)))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func (e *experiments) savingTable(medium linkmodel.Medium) results.Table {
	table := results.Table{
		Title: "The seconds that each idea saves, on " + mediumText(medium), Header: []string{"Setting"},
		Caption: "Each ± is the 95% interval of the paired differences.",
	}
	for _, idea := range ideas() {
		table.Header = append(table.Header, idea.name)
	}
	for _, s := range e.on(medium) {
		row := []string{s.label()}
		for _, idea := range ideas() {
			row = append(row, intervalText(s.savings[idea.name].seconds))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// merging returns what merging saved, and that as a percentage of the bytes that would have crossed the line.
func (s *setting) merging() (merged results.Merging, percent float64) {
	served := s.served[withMerge]
	merged = *served.Merging
	if merged.SavedBytes > 0 {
		percent = 100 * float64(merged.SavedBytes) / float64(merged.SavedBytes+served.OriginBytes)
	}
	return merged, percent
}

func (e *experiments) mergeTable() results.Table {
	table := results.Table{
		Title:  "What merging saves the broadband line, and the buffer that it takes",
		Header: []string{"Setting", "Saved", "Share of the line's bytes", "The buffer's peak"},
		Caption: "Saved bytes reached a viewer from the gateway's buffer. " +
			"The share is of those and the bytes that crossed the line, together.",
	}
	for _, s := range e.settings {
		merged, percent := s.merging()
		table.Rows = append(table.Rows,
			[]string{s.String(), merged.SavedBytes.String(), fmt.Sprintf("%.2f%%", percent), merged.BufferPeakBytes.String()})
	}
	return table
}

func (e *experiments) trialTable() results.Table {
	table := results.Table{
		Title:   "The trial of marginal against its best rival",
		Header:  []string{"Homes", "Condition", "Runs", "Clearly worse in", "Ratio of the mean waits"},
		Caption: "Of several runs, the ratio is the median, with the range in brackets.",
	}
	for _, f := range e.families {
		sum := trial.Summarise(f.matches)
		table.Rows = append(table.Rows, []string{f.Homes, string(f.Condition), fmt.Sprint(f.Size), fmt.Sprint(sum.Worse), ratioText(sum)})
	}
	return table
}

func (e *experiments) tradeTable() results.Table {
	table := results.Table{Title: "Availability and the wait in uk1x", Header: []string{"Policy", "Availability", "Mean wait, s"}}
	for _, t := range e.trades {
		name := t.Policy
		if t.Policy == marginal {
			name += fmt.Sprintf(" --availability %v", t.Weight)
		}
		table.Rows = append(table.Rows, []string{name, fmt.Sprintf("%.1f%%", 100*t.Availability), waitText(t.Wait)})
	}
	return table
}

// fineDecimals is decimals for a household, which often waits well under a second.
func fineDecimals(seconds float64) int {
	if math.Abs(seconds) < 1 {
		return 3
	}
	return decimals(seconds)
}

func (m measured) fineWaitText(method string) string {
	text := fmt.Sprintf("%.*f", fineDecimals(m.wait(method)), m.wait(method))
	if failed := m.served[method].Failed; failed > 0 {
		text += fmt.Sprintf(" (%d)", failed)
	}
	return text
}

func (s saving) fineText() string {
	return withMinus(s.seconds.Text(fineDecimals(max(math.Abs(s.seconds.Mean), s.seconds.Half))))
}

func (e *experiments) householdWaitTable() results.Table {
	table := results.Table{
		Title: "The mean wait in seconds, in a household", Header: append([]string{"Method"}, names(e.households)...),
		Caption: "A row that begins with + is domical-clip with that flag. Brackets count the requests that failed, " +
			"as when a phone left the house first. They have no wait, and are left out of any pair.",
	}
	for _, m := range e.householdMethods() {
		row := []string{m.name}
		for _, h := range e.households {
			row = append(row, h.fineWaitText(m.name))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func (e *experiments) householdSavingTable() results.Table {
	table := results.Table{
		Title: "The seconds that each idea saves, in a household", Header: append([]string{"Idea"}, names(e.households)...),
		Caption: "Each ± is the 95% interval of the paired differences.",
	}
	for _, idea := range householdIdeas() {
		row := []string{idea.name}
		for _, saved := range savedIn(e.households, idea) {
			row = append(row, saved.fineText())
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func (e *experiments) aheadTable() results.Table {
	table := results.Table{
		Title: "What fetching ahead saves, and what it costs", NameColumns: 2,
		Header: []string{"Home", "Policy", "Wait saved, s", "Local starts", "Over the line", "Of no cache's", "Fetched ahead", "Never played"},
		Caption: "An arrow leads from the policy alone to the policy with fetching ahead. A local start has its first block on the device. " +
			"Bytes are those of the whole run, and some are fetched ahead from a neighbour.",
	}
	for _, h := range e.households {
		line := func(s results.Service) float64 {
			return float64(s.OriginBytes) / float64(h.served[noCache].OriginBytes)
		}
		for _, policy := range aheadPolicies() {
			without, with, cost := h.served[policy], h.served[withAhead(policy)], h.aheadCost(policy)
			table.Rows = append(table.Rows, []string{
				h.name, policy, h.savings[aheadIdea(policy).name].fineText(),
				format.WholePercent(without.LocalStartRatio) + " → " + format.WholePercent(with.LocalStartRatio),
				fmt.Sprintf("%v → %v", without.OriginBytes, with.OriginBytes), fmt.Sprintf("%.3f → %.3f", line(without), line(with)),
				cost.fetched.String(), cost.neverPlayed.String(),
			})
		}
	}
	return table
}
