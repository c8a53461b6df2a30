package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"homenet/scenarios"
)

// helpWidth is where the flags' descriptions wrap.
const helpWidth = 110

// The topics of flags that flagTopics does not name.
const (
	ownTopic   = "Flags"
	liveTopic  = "Real peers"
	otherTopic = "Other settings"
)

// flagTopics are the headings of a command's help, in order, with the flags under each.
var flagTopics = []struct{ title, flags string }{
	{ownTopic, ""},
	{"Policies", "policy ranking dcoord-demotes alpha elite popularity availability"},
	{"The home and its links", "links devices link-scale medium collision-cost routing access-point gateway broadband admission"},
	{"Caches", "cache-ratio cache-size private cold"},
	{"Streaming", "sources buffer patience merge ahead ahead-space"},
	{"Clips", "catalog clips bit-rates block-length block-growth"},
	{"Requests", "requests workload zipf drift-shift drift-every watch rounds days warm-up"},
	{"Chance", "seed home-seed ranking-seed"},
	{"Reading your files", "columns date-order decimal encoding link-unit symmetric"},
	{liveTopic, ""},
	{otherTopic, ""},
	{"Output", "out force json verbose help"},
}

// topicOf returns the heading under which a flag is listed. Every flag has one.
func topicOf(flag string, keys []scenarios.Key) string {
	for _, topic := range flagTopics {
		if slices.Contains(strings.Fields(topic.flags), flag) {
			return topic.title
		}
	}
	switch key := slices.IndexFunc(keys, func(key scenarios.Key) bool { return key.Name == flag }); {
	case key < 0:
		return ownTopic
	case keys[key].Live:
		return liveTopic
	}
	return otherTopic
}

// usageByTopic prints a command's usage with its flags grouped by topic.
func usageByTopic(cmd *cobra.Command) error {
	var text strings.Builder
	fmt.Fprintf(&text, "Usage:\n  %s\n", cmd.UseLine())
	if cmd.HasExample() {
		fmt.Fprintf(&text, "\nExamples:\n%s\n", cmd.Example)
	}
	keys := scenarios.Keys()
	for _, topic := range flagTopics {
		group := pflag.NewFlagSet(topic.title, pflag.ContinueOnError)
		group.SortFlags = false
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if topicOf(flag.Name, keys) == topic.title {
				group.AddFlag(flag)
			}
		})
		if group.HasAvailableFlags() {
			fmt.Fprintf(&text, "\n%s:\n%s", topic.title, group.FlagUsagesWrapped(helpWidth))
		}
	}
	_, err := fmt.Fprint(cmd.OutOrStderr(), text.String())
	return err
}
