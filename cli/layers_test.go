package cli

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// manualLayers returns, for each folder that the manual's table of packages names, its row.
func manualLayers(t *testing.T) map[string]int {
	_, table, _ := strings.Cut(string(readFile(t, "../docs", "architecture.md")), "## Packages")
	table, _, _ = strings.Cut(table, "\n## ")
	rows, name := map[string]int{}, regexp.MustCompile("`([a-z/]+)`")
	for row, line := range strings.Split(table, "\n") {
		if cells := strings.Split(line, "|"); len(cells) > 2 {
			for _, match := range name.FindAllStringSubmatch(cells[1], -1) {
				rows["homenet/"+match[1]] = row
			}
		}
	}
	return rows
}

func TestImportsPointDownTheManualsTable(t *testing.T) {
	rows := manualLayers(t)
	rowOf := func(pkg string) int {
		for folder := pkg; strings.Contains(folder, "/"); folder = folder[:strings.LastIndex(folder, "/")] {
			if row, listed := rows[folder]; listed {
				return row
			}
		}
		require.Failf(t, "a package is not in docs/architecture.md", "%s", pkg)
		return 0
	}
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "homenet/...").Output()
	require.NoError(t, err)
	checked := 0
	for line := range strings.Lines(string(listing)) {
		fields := strings.Fields(line)
		own := rowOf(fields[0])
		for _, imported := range fields[1:] {
			if strings.HasPrefix(imported, "homenet/") {
				assert.GreaterOrEqual(t, rowOf(imported), own, "%s imports %s, which stands above it", fields[0], imported)
				checked++
			}
		}
	}
	assert.Greater(t, checked, 100)
}
