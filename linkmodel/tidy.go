package linkmodel

import (
	"slices"

	"homenet/internal/table"
)

// withoutMargin drops the empty columns of a table that does not start in a sheet's first.
func withoutMargin(all []row) []row {
	isLabelled := func(r row) bool { return len(r.cells) > 1 && isLabel(r.cells[1]) }
	for margin := 0; margin < 10; margin++ {
		hasFirstCell := func(r row) bool { return len(r.cells) <= margin+1 || r.cells[margin] != "" }
		if slices.ContainsFunc(all, hasFirstCell) {
			break
		}
		inner := slices.Clone(all)
		for i := range inner {
			inner[i].cells = inner[i].cells[margin:]
		}
		if slices.ContainsFunc(inner, isLabelled) {
			return withoutNames(inner)
		}
	}
	return all
}

// withNamesFirst moves the column of names to the front. That is the one whose cells are all headings of others.
func withNamesFirst(all []row) []row {
	if len(all) < 3 {
		return all
	}
	for column := range all[1].cells {
		lacksName := func(r row) bool {
			return column >= len(r.cells) || !isLabel(r.cells[column]) || !slices.Contains(all[0].cells, r.cells[column])
		}
		if slices.ContainsFunc(all[1:], lacksName) {
			continue
		}
		if column == 0 || column > len(all[0].cells) {
			break
		}
		all[0].cells = append(all[0].cells, "")[:max(len(all[0].cells), column+1)] // an empty corner may be left off
		for _, r := range all {
			name := r.cells[column]
			copy(r.cells[1:], r.cells[:column])
			r.cells[0] = name
		}
		break
	}
	return all
}

// takeUnitsRow drops a row that gives one unit under every heading, and returns that unit.
func (t *sheet) takeUnitsRow(all []row) (rest []row, unit string) {
	rates := table.Rates()
	for i, r := range all[:min(len(all), 50)] {
		cells := r.used()[1:]
		if i == 1 && r.cells[0] == "" && table.OnlyDashes(cells) && isLabel(all[len(all)-1].cells[0]) {
			return slices.Delete(all, i, i+1), ""
		}
		if i == 0 || len(cells) < 2 || rates.ScaleIn(cells[0]) == 0 || slices.ContainsFunc(r.cells, table.Numeric) {
			continue
		}
		if !slices.ContainsFunc(cells, func(cell string) bool { return cell != cells[0] }) {
			t.rows.Notef("line %d is read as the rates' unit", r.line)
			return slices.Delete(all, i, i+1), cells[0]
		}
	}
	return all, ""
}

// holdsRate reports whether some row has a rate in the column.
func holdsRate(rows []row, column int) bool {
	rates := table.Rates()
	return slices.ContainsFunc(rows, func(r row) bool { return column < len(r.cells) && rates.Holds(r.cells[column]) })
}

// noteTriangle warns of a table that has links on only one side of its diagonal.
func (t *sheet) noteTriangle(senders []string) {
	position := map[string]int{}
	for i, name := range senders {
		position[name] = i
	}
	above, below := false, false
	for _, e := range t.entries {
		above = above || (e.rate > 0 && position[e.from] < position[e.to])
		below = below || (e.rate > 0 && position[e.from] > position[e.to])
	}
	if above != below && !t.options.Symmetric {
		t.rows.Notef("only one triangle of the table is filled, so every link runs one way; " +
			"if the links are symmetric, give --symmetric or fill in the other triangle")
	}
}
