package cli

import (
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/scenarios"
)

var updateManual = flag.Bool("update-manual", false, "write the manual's tables of flags again")

// flagTables returns a table of the scenario's flags for each topic, and one of the flags of each command that has its own.
func flagTables() string {
	var text strings.Builder
	table := func(title string, flags *pflag.FlagSet, listed func(name string) bool) {
		var rows strings.Builder
		flags.VisitAll(func(f *pflag.Flag) {
			if listed(f.Name) && !f.Hidden {
				rows.WriteString(flagRow(f))
			}
		})
		if rows.Len() > 0 {
			fmt.Fprintf(&text, "\n%s\n\n| Flag | Meaning |\n| --- | --- |\n%s", title, &rows)
		}
	}
	keys := scenarios.Keys()
	for _, topic := range flagTopics {
		table("### "+topic.title, newRunCommand().Flags(), func(name string) bool { return topicOf(name, keys) == topic.title })
	}
	text.WriteString("\n## The commands' own flags\n")
	for _, cmd := range newRootCommand().Commands() {
		if name := cmd.Name(); name != "reproduce" && name != "proxy" {
			table("### `"+name+"`", cmd.Flags(), func(name string) bool { return topicOf(name, keys) == ownTopic })
		}
	}
	return text.String()
}

func flagRow(f *pflag.Flag) string {
	value, help := pflag.UnquoteUsage(f)
	if f.NoOptDefVal != "" {
		value = ""
	}
	if unset := map[string]bool{"": true, "false": true, "[]": true}; !unset[f.DefValue] && !strings.Contains(help, "default") {
		help += " (default: `" + f.DefValue + "`)"
	}
	return fmt.Sprintf("| `%s` | %s |\n", strings.TrimSpace("--"+f.Name+" "+value), strings.ReplaceAll(help, "|", `\|`))
}

func TestTheManualsFlagsAreCurrent(t *testing.T) {
	const path, marker = "../docs/reference/commands.md", "-update-manual -->\n"
	written, generated, found := strings.Cut(string(readFile(t, ".", path)), marker)
	require.True(t, found)
	if *updateManual {
		require.NoError(t, os.WriteFile(path, []byte(written+marker+flagTables()), 0o644))
		return
	}
	assert.Equal(t, flagTables(), generated, "run this test with -update-manual")
}

// anchors returns the names under which a page's headings can be linked to.
func anchors(page string) (names []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		names = append(names, strings.Map(func(r rune) rune {
			switch {
			case r == ' ':
				return '-'
			case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
				return unicode.ToLower(r)
			}
			return -1
		}, heading[1]))
	}
	return names
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages := []string{"../README.md"}
	require.NoError(t, filepath.WalkDir("../docs", func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			pages = append(pages, path)
		}
		return err
	}))
	require.Greater(t, len(pages), 20)
	for _, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(string(readFile(t, ".", page)), -1) {
			target, anchor := page, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); assert.NoError(t, err, page) && anchor != "" {
				assert.Contains(t, anchors(string(readFile(t, ".", target))), anchor, "%s links to %s", page, link[0])
			}
		}
	}
}
