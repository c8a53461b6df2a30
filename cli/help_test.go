package cli

import (
	"regexp"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/scenarios"
)

func TestHelpListsEveryFlagOnce(t *testing.T) {
	for _, cmd := range newRootCommand().Commands() {
		status, help, stderr := homenet(t, cmd.Name(), "--help")
		require.Zero(t, status, stderr)
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			listed := regexp.MustCompile(`(?m)^  (-\w,|   ) --`+flag.Name+`[ \[]`).FindAllString(help, -1)
			assert.Len(t, listed, 1, "%s --%s", cmd.Name(), flag.Name)
		})
		if cmd.Flag("medium") != nil {
			assert.Regexp(t, `\nThe home and its links:\n(.+\n)* +--medium`, help, cmd.Name())
		}
	}
}

func TestAKeyWithoutATopicIsStillListed(t *testing.T) {
	keys := []scenarios.Key{{Name: "new"}, {Name: "new-live", Live: true}}
	assert.Equal(t, otherTopic, topicOf("new", keys))
	assert.Equal(t, liveTopic, topicOf("new-live", keys))
}
