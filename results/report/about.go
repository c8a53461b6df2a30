package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"homenet/results"
)

// longestValue is the most characters of a scenario's value that the page shows.
const longestValue = 160

func (r *runReport) assumptions() section {
	policies := results.Table{Header: []string{"policy", "what it does"}}
	for _, policy := range r.Policies {
		if policy.Summary != "" {
			policies.Rows = append(policies.Rows, []string{policy.Name, policy.Summary})
		}
	}
	s := section{Title: "Policies and assumptions", Notes: r.OtherNotes()}
	if len(policies.Rows) > 0 {
		s.Tables = []results.Table{policies}
	} else if len(s.Notes) == 0 {
		return section{}
	}
	return s
}

func (r *runReport) repeat() section {
	s := section{
		Title: "Repeat it", Command: r.Command,
		Text: []string{"This command repeats the run, and so does passing the scenario.yaml that was saved with the results."},
	}
	settings := map[string]json.RawMessage{}
	_ = json.Unmarshal(r.Scenario, &settings) // a summary without a scenario lists no settings
	values := map[string]string{"seed": fmt.Sprint(r.Home.Seed), "medium": r.Home.Medium}
	for name, value := range settings {
		values[name] = settingText(value)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if values[name] != "" {
			s.Facts = append(s.Facts, fact{name, values[name]})
		}
	}
	s.Facts = append(s.Facts, fact{"homenet version", r.Version})
	return s
}

// settingText prints a JSON value as a user would have typed it, cutting a long one short.
func settingText(value json.RawMessage) string {
	var text string
	var list []json.RawMessage
	switch {
	case json.Unmarshal(value, &text) == nil:
	case json.Unmarshal(value, &list) == nil:
		for i := 0; i < len(list) && len(text) <= 4*longestValue; i++ {
			if i > 0 {
				text += ", "
			}
			text += settingText(list[i])
		}
	default:
		var compact bytes.Buffer
		_ = json.Compact(&compact, value) // it has been parsed once already
		text = compact.String()
	}
	if runes := []rune(text); len(runes) > longestValue {
		return string(runes[:longestValue]) + "… (all of it is in scenario.yaml)"
	}
	return text
}
