package cli

import (
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// fenced matches a block of a page: its language, the name of a file to save it as, and its text.
var fenced = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```")

// shorter has the flags that keep each command brief. The guide's own come first, so these override them.
var shorter = map[string][]string{
	"run":   {"--rounds", "30", "--live-rounds", "2"},
	"sim":   {"--rounds", "30"},
	"sweep": {"--rounds", "30", "--warm-up", "0", "--days", "20"},
	"up":    {"--duration", "2s", "--port", "0"},
}

func TestTheGuidesCommandsWork(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts many processes")
	}
	pages, err := filepath.Glob("../docs/guide/*.md")
	require.NoError(t, err)
	require.Len(t, pages, 5)
	for _, page := range pages {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text := string(readFile(t, ".", page))
			enterReadersFolder(t)
			commands := 0
			for _, block := range fenced.FindAllStringSubmatch(text, -1) {
				language, file, body := block[1], block[2], block[3]
				if file != "" {
					require.NoError(t, os.WriteFile(file, []byte(withFreePorts(t, body)), 0o600))
				}
				if language == "sh" {
					commands += runLines(t, body)
				}
			}
			require.Positive(t, commands)
		})
	}
}

// withFreePorts replaces the ports of a scenario, which this machine may be using.
func withFreePorts(t *testing.T, scenario string) string {
	var taken []net.Listener
	scenario = regexp.MustCompile(`127\.0\.0\.1:\d+`).ReplaceAllStringFunc(scenario, func(string) string {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		taken = append(taken, listener)
		return listener.Addr().String()
	})
	for _, listener := range taken {
		require.NoError(t, listener.Close())
	}
	return scenario
}

// enterReadersFolder moves to a folder with the files that the guide takes its reader to have.
func enterReadersFolder(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(dir, "videos"), os.DirFS(smallMedia(t, "S01E01.mp4", "S01E02.mp4"))))
	require.NoError(t, os.CopyFS(filepath.Join(dir, "iperf"), os.DirFS("../linkmodel/testdata/iperf3")))
	log := readFile(t, "../media/testdata/as-saved", "ViewingActivity.csv")
	require.NoError(t, os.WriteFile(filepath.Join(dir, "ViewingActivity.csv"), log, 0o600))
	t.Setenv(asHomenet, "1") // for the processes of `up`
	t.Chdir(dir)
}

// runLines runs a block's commands. Devices run side by side until the block ends.
func runLines(t *testing.T, block string) (commands int) {
	var nodes []*loneNode
	for line := range strings.Lines(block) {
		command, _, _ := strings.Cut(line, "#")
		words := strings.Fields(command)
		require.Equal(t, "homenet", words[0], "put other programs' commands in a block of text")
		commands++
		if words[1] == "device" {
			nodes = append(nodes, startNode(t, words[2], words[3:]...))
			continue
		}
		status, _, stderr := homenet(t, slices.Concat(words[1:], shorter[words[1]])...)
		require.Zero(t, status, "%s%s", line, stderr)
	}
	for _, node := range nodes {
		node.stop()
	}
	return commands
}
