package sweep

import (
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/scenarios"
)

// mostPartialNotes bounds the notes that hold for only some combinations: each
// value of a flag may bring its own.
const mostPartialNotes = 8

// notesOf returns what holds for all the replications of an experiment's combination.
func (s *Sweep) notesOf(e *scenarios.Experiment) []string {
	notes := slices.Clone(e.Notes)
	if e.Reconstructed && !slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, "reconstruct") }) {
		notes = append(notes, "The link matrix is a reconstruction: the Domical paper does not print its own.")
	}
	if !e.Scenario.Medium.OneChannel() && !slices.Contains(s.flags(), "medium") {
		notes = append(notes, "Each link here has a channel to itself. On one channel, as in most homes, links within earshot take turns, "+
			"which can lengthen the waits and change the ranking; --vary medium=independent,radio shows by how much.")
	}
	if e.Scenario.Generated > 0 && e.Scenario.HomeSeed == 0 && len(s.Seeds) > 1 {
		firstSeed := fmt.Sprintf("from seed %d ", e.Scenario.Seed)
		notes = slices.DeleteFunc(notes, func(note string) bool { return strings.Contains(note, firstSeed) })
		notes = append(notes, "Each seed generates another household with an indoor path-loss formula, so the "+
			"intervals cover households as well as requests; --home-seed keeps one.")
	}
	return notes
}

// joinNotes gives each note of the combinations once, and says where it holds if not in all.
func (g Grid) joinNotes(notes [][]string) []string {
	var order []string
	holdsIn := map[string][]int{}
	for combination, list := range notes {
		for _, note := range list {
			if holdsIn[note] == nil {
				order = append(order, note)
			}
			holdsIn[note] = append(holdsIn[note], combination)
		}
	}
	common, partial := []string{}, []string(nil)
	for _, note := range order {
		switch where := holdsIn[note]; len(where) {
		case len(notes):
			common = append(common, note)
		case 1:
			partial = append(partial, fmt.Sprintf("With %s: %s", g.label(where[0]), note))
		default:
			partial = append(partial, fmt.Sprintf("In %d combinations, such as %s: %s", len(where), g.label(where[0]), note))
		}
	}
	if more := len(partial) - mostPartialNotes; more > 0 {
		partial = append(partial[:mostPartialNotes],
			fmt.Sprintf("Left out: %s on single combinations; homenet sim prints those of any one.", format.Counted(more, "more note")))
	}
	return append(common, partial...)
}
