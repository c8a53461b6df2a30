// Package sweep simulates a scenario under every combination of some settings,
// and compares the policies in each.
//
// A point is one combination with one seed, played by every policy. Points are
// numbered and depend on nothing but the plan, so they can be run in any order,
// on any number of machines, and give the same results.
package sweep

import (
	"encoding/csv"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
)

// MaxPoints is the most points that a sweep may have, over all its shards.
const MaxPoints = 20_000

// Axis is a scenario's flag and the values that it takes in turn.
type Axis struct {
	Flag   string   `json:"flag"`
	Values []string `json:"values"`
}

// ParseAxis reads FLAG=A,B,... A value with a comma in it goes in double quotes.
func ParseAxis(text string) (Axis, error) {
	flag, list, _ := strings.Cut(text, "=")
	axis := Axis{Flag: strings.TrimLeft(strings.TrimSpace(flag), "-")}
	if axis.Flag == "" || strings.TrimSpace(list) == "" {
		return axis, input.Errorf("--vary", 0, "%s is not FLAG=A,B,..., as in alpha=0,0.5,1", table.Quote(text))
	}
	reader := csv.NewReader(strings.NewReader(list))
	reader.TrimLeadingSpace = true
	rows, err := reader.ReadAll()
	if err != nil || len(rows) != 1 {
		return axis, axis.errorf(`give the values on one line, with double quotes only around a whole value, as in "2,4","4,8"`)
	}
	for i, value := range rows[0] {
		value = strings.TrimSpace(value)
		if value == "" {
			return axis, axis.errorf("value %d is empty", i+1)
		}
		axis.Values = append(axis.Values, value)
	}
	return axis, nil
}

func (a Axis) errorf(format string, args ...any) error {
	return input.Errorf("--vary "+a.Flag, 0, format, args...)
}

// Grid numbers the points of a sweep. The seed changes fastest, then the last axis.
type Grid struct {
	Axes     []Axis   `json:"vary"` // never policy or seed
	Policies []string `json:"policies"`
	Seeds    []uint64 `json:"seeds"`
}

// Combinations returns how many ways the axes' values combine, or some number
// above MaxPoints if there are more than that.
func (g Grid) Combinations() int {
	count := 1
	for _, axis := range g.Axes {
		count = min(count*len(axis.Values), MaxPoints+1)
	}
	return count
}

// Size returns the number of points.
func (g Grid) Size() int { return g.Combinations() * len(g.Seeds) }

func (g Grid) combinationOf(point int) int { return point / len(g.Seeds) }

func (g Grid) seedOf(point int) uint64 { return g.Seeds[point%len(g.Seeds)] }

// stride is the distance between two combinations that differ by one step of an axis.
func (g Grid) stride(axis int) int { return Grid{Axes: g.Axes[axis+1:]}.Combinations() }

// step returns the place of a combination's value on an axis.
func (g Grid) step(combination, axis int) int {
	return combination / g.stride(axis) % len(g.Axes[axis].Values)
}

func (g Grid) values(combination int) []string {
	values := make([]string, len(g.Axes))
	for a, axis := range g.Axes {
		values[a] = axis.Values[g.step(combination, a)]
	}
	return values
}

func (g Grid) flags() []string {
	flags := make([]string, len(g.Axes))
	for a, axis := range g.Axes {
		flags[a] = axis.Flag
	}
	return flags
}

// label names a combination, as in "alpha=0.5, zipf=1", without the omitted axes.
func (g Grid) label(combination int, omit ...int) string {
	var parts []string
	for a, value := range g.values(combination) {
		if !slices.Contains(omit, a) {
			parts = append(parts, g.Axes[a].Flag+"="+value)
		}
	}
	return strings.Join(parts, ", ")
}

// pairs lists each two policies once, in the order of a run's comparisons.
func (g Grid) pairs() (pairs [][2]string) {
	for i, a := range g.Policies {
		for _, b := range g.Policies[i+1:] {
			pairs = append(pairs, [2]string{a, b})
		}
	}
	return pairs
}
