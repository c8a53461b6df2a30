package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"homenet/scenarios"
)

// scenarioFlags are the flags that override a scenario's keys.
type scenarioFlags struct {
	cmd   *cobra.Command
	flags []*keyFlag
}

// keyFlag keeps a flag's text until the scenario that it overrides is loaded.
type keyFlag struct {
	key   scenarios.Key
	texts []string
}

func (f *keyFlag) Set(text string) error {
	if f.key.Name != "links" {
		f.texts = nil
	}
	f.texts = append(f.texts, text)
	return nil
}

func (f *keyFlag) String() string { return strings.Join(f.texts, ",") }

func (f *keyFlag) Type() string {
	if f.key.Switch {
		return "bool"
	}
	return "text"
}

// bindScenario gives a command the flags of the keys that it wants.
func bindScenario(cmd *cobra.Command, wants func(scenarios.Key) bool) *scenarioFlags {
	bound := &scenarioFlags{cmd: cmd}
	cmd.Flags().SortFlags = false
	cmd.SetUsageFunc(usageByTopic)
	for _, key := range scenarios.Keys() {
		if !wants(key) {
			continue
		}
		value := &keyFlag{key: key}
		flag := &pflag.Flag{Name: key.Name, Usage: key.Help, Value: value, DefValue: key.Default}
		if key.Switch {
			flag.NoOptDefVal = "true"
		}
		cmd.Flags().AddFlag(flag)
		if key.Choices != nil {
			files := cobra.ShellCompDirectiveNoFileComp
			if key.Name == "policy" {
				files = cobra.ShellCompDirectiveDefault // a script
			}
			// It fails only for a flag that is missing or already has completions.
			_ = cmd.RegisterFlagCompletionFunc(key.Name, cobra.FixedCompletions(key.Choices, files))
		}
		bound.flags = append(bound.flags, value)
	}
	cmd.ValidArgsFunction = cobra.FixedCompletions(scenarios.Names(), cobra.ShellCompDirectiveDefault)
	return bound
}

func simulatorKeys(key scenarios.Key) bool { return !key.Live }

func allKeys(scenarios.Key) bool { return true }

// load returns the scenario that the argument names, if any, under the flags.
func (f *scenarioFlags) load(args []string) (*scenarios.Scenario, error) {
	name := scenarios.Names()[0]
	if len(args) > 0 {
		name = args[0]
	}
	scenario, err := scenarios.LoadWith(name, ownPolicies(f.cmd.Context())...)
	if err != nil {
		return nil, err
	}
	for _, flag := range f.flags {
		if flag.texts == nil {
			continue
		}
		if err := scenario.Set(flag.key.Name, flag.String()); err != nil {
			return nil, err
		}
	}
	return scenario, nil
}

func scenarioHelp() string {
	return "SCENARIO is a YAML file or one of " + strings.Join(scenarios.Names(), ", ") + "; the default is the first.\n" +
		"Flags override it, and its keys are the flags' names."
}
