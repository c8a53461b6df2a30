package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/results"
)

// longestValue is the most bytes of a scenario's value that the page shows.
const longestValue = 300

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
		Text: []string{"Run this in the folder of the results, where scenario.yaml holds the settings below."},
	}
	settings := map[string]json.RawMessage{}
	_ = json.Unmarshal(r.Scenario, &settings) // a summary without a scenario lists no settings
	values := map[string]string{"seed": fmt.Sprint(r.Home.Seed), "medium": r.Home.Medium}
	for name, value := range settings {
		values[name] = settingText(value)
	}
	// These two are limits, of which at most one was in force, so the count that came of them stands in.
	delete(values, "live-requests")
	delete(values, "live-rounds")
	if live := r.Live.Entries; len(live) > 0 {
		values["live requests played"] = format.Count(live[0].WarmUpRequests + live[0].Requests)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if values[name] != "" {
			s.Facts = append(s.Facts, fact{name, values[name]})
		}
	}
	s.Facts = append(s.Facts, fact{"homenet version", r.Version})
	return s
}

// settingText prints a JSON value as a user would have typed it, unless it is
// nested or long, as a matrix and a list of events are.
func settingText(value json.RawMessage) string {
	const elsewhere = "see scenario.yaml"
	var text string
	var list []json.RawMessage
	switch {
	case json.Unmarshal(value, &text) == nil:
	case json.Unmarshal(value, &list) == nil:
		words := make([]string, len(list))
		for i, item := range list {
			if words[i] = settingText(item); words[i] == elsewhere {
				return elsewhere
			}
		}
		text = strings.Join(words, ", ")
	case bytes.HasPrefix(value, []byte("{")):
		return elsewhere
	default:
		text = string(value)
	}
	if len(text) > longestValue {
		return elsewhere
	}
	return text
}
