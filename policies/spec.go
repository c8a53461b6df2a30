package policies

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"homenet/device"
	"homenet/internal/script"
)

// Spec is a policy as plain data, from which another process can make the same one.
type Spec struct {
	Name    string
	Options Options
	// Script is the text of a policy in Starlark, and ScriptFile is where it was read from.
	Script     string `json:",omitempty"`
	ScriptFile string `json:",omitempty"`
}

// Strategy returns the policy: a script, a built-in one, or one of a program's
// own. What a script prints goes to standard error.
func (s Spec) Strategy(own ...device.Strategy) (device.Strategy, error) {
	if s.ScriptFile != "" {
		compiled, err := script.Compile(s.ScriptFile, s.Script, os.Stderr)
		if err != nil {
			return device.Strategy{}, err
		}
		return compiled.Strategy(s.Name), nil
	}
	var names []string
	for _, strategy := range append(append(s.Options.All(), None()), own...) {
		if strategy.Name == s.Name {
			return strategy, nil
		}
		names = append(names, strategy.Name)
	}
	return device.Strategy{}, fmt.Errorf("unknown policy %q; choose from %s, or a script such as mine.star", s.Name, strings.Join(names, ", "))
}

// NameOf returns the name of the policy in a script's file. Any other text is a name already.
func NameOf(nameOrFile string) string {
	if !script.IsFile(nameOrFile) {
		return nameOrFile
	}
	return strings.TrimSuffix(filepath.Base(nameOrFile), filepath.Ext(nameOrFile))
}
