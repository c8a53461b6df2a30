package sweep

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/format"
	"homenet/units"
)

// noEffect is in every sentence about a setting that is idle.
const noEffect = " has no effect: "

// pointWarnings returns a run's warnings, without those on idle settings: a sweep judges these over all its points.
func pointWarnings(warnings []string) []string {
	return slices.DeleteFunc(warnings, func(warning string) bool { return strings.Contains(warning, noEffect) })
}

// overloaded reports whether, under every policy, most viewers wait for hours.
func (p Point) overloaded() bool {
	return !slices.ContainsFunc(p.Policies, func(m Measures) bool { return !(units.Seconds(m.Wait.P50) > 2*units.Hour) })
}

const overloadWarning = "The home is overloaded: under every policy, most viewers wait for over two hours, " +
	"so the figures measure the queue more than the caches."

var figureInText = regexp.MustCompile(`\d+(\.\d+)?`)

// firstFigure returns the first number in a text, or 0.
func firstFigure(text string) float64 {
	figure, _ := strconv.ParseFloat(figureInText.FindString(text), 64)
	return figure
}

// runWarnings gives each kind of warning that the points' runs gave once, and says where it holds.
// Two are of a kind if their words before the first colon differ only in figures.
func (s *Summary) runWarnings() (warnings []string) {
	type kind struct {
		combinations []int
		// The example is the one with the largest first figure: the longest warm-up is the one to plan for.
		example   string
		exampleAt int
	}
	var kinds []*kind
	byOpening := map[string]*kind{}
	for _, point := range s.Points {
		given, combination := point.Warnings, s.combinationOf(point.Index)
		if point.overloaded() {
			given = append(slices.Clone(given), overloadWarning)
		}
		for _, warning := range given {
			opening, _, _ := strings.Cut(figureInText.ReplaceAllString(warning, ""), ":")
			k := byOpening[opening]
			if k == nil {
				k = &kind{example: warning, exampleAt: combination}
				byOpening[opening], kinds = k, append(kinds, k)
			}
			k.combinations = append(k.combinations, combination)
			if firstFigure(warning) > firstFigure(k.example) {
				k.example, k.exampleAt = warning, combination
			}
		}
	}
	for _, k := range kinds {
		warnings = append(warnings, s.where(slices.Compact(k.combinations), k.exampleAt)+k.example)
	}
	return warnings
}

// where opens a sentence that holds in some combinations, and whose figures are those of one example.
func (s *Summary) where(combinations []int, example int) string {
	const mostNamed = 3
	switch count := len(combinations); {
	case len(s.Axes) == 0:
		return ""
	case count == 1:
		return fmt.Sprintf("With %s: ", s.label(example))
	case count == len(s.Results):
		return fmt.Sprintf("In every combination, such as %s: ", s.label(example))
	case count > mostNamed:
		return fmt.Sprintf("In %s of the %s, such as %s: ", format.Count(count), format.Counted(len(s.Results), "combination"), s.label(example))
	}
	var others []string
	for _, combination := range combinations {
		if combination != example {
			others = append(others, s.label(combination))
		}
	}
	return fmt.Sprintf("With %s (and likewise with %s): ", s.label(example), strings.Join(others, "; "))
}
