package scenarios

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"homenet/device"
	"homenet/internal/input"
	"homenet/internal/script"
	"homenet/internal/table"
	"homenet/policies"
)

// ownPolicies is what a scenario knows of policies that are not built in.
// Clones share its lists, so they are replaced and never changed.
type ownPolicies struct {
	added   []device.Strategy // by the program
	scripts []policies.Spec   // each read once, so that an edit during a run changes nothing
}

// addPolicies lets a new scenario name a program's own policies, and compares them unless it names others.
func (s *Scenario) addPolicies(own []device.Strategy) error {
	for _, strategy := range own {
		if err := s.own.checkName(strategy.Name); err != nil {
			return fmt.Errorf("the program's own policy: %w", err)
		}
		if strategy.New == nil {
			return fmt.Errorf("the program's own policy %s has no New", strategy.Name)
		}
		s.own.added = append(s.own.added, strategy)
		s.Policies = append(s.Policies, strategy.Name)
	}
	return nil
}

func (o *ownPolicies) addedNames() (names []string) {
	for _, strategy := range o.added {
		names = append(names, strategy.Name)
	}
	return names
}

func sameName(name string) func(string) bool {
	return func(other string) bool { return strings.EqualFold(name, other) }
}

// policyName is safe in a list with commas, as the name of a file and in a spreadsheet.
var policyName = regexp.MustCompile(`^[\pL\pN_][\pL\pM\pN_.+() -]*$`)

// longestPolicyName is apart from the pattern, which as a counted repeat would take megabytes in every process.
const longestPolicyName = 64

// checkName refuses a name that a new policy cannot have.
func (o *ownPolicies) checkName(name string) error {
	taken := slices.Concat(policies.Names(), []string{policies.None().Name, allPolicies}, o.addedNames())
	switch {
	case slices.ContainsFunc(taken, sameName(name)):
		return fmt.Errorf("the name %s is taken; choose another", name)
	case !policyName.MatchString(name) || utf8.RuneCountInString(name) > longestPolicyName || name != strings.TrimSpace(name) || script.IsFile(name):
		return fmt.Errorf("%s cannot name a policy; use up to 64 letters, digits and hyphens", table.Quote(name))
	}
	return nil
}

// find returns the name of the policy that a user means, and reads it if it is a script's file.
func (o *ownPolicies) find(entry string, from loader) (string, error) {
	if script.IsFile(entry) {
		return policies.NameOf(entry), o.readScript(from.path(entry))
	}
	if spec := o.spec(entry); spec.ScriptFile != "" {
		return spec.Name, nil
	}
	if i := slices.IndexFunc(o.addedNames(), sameName(entry)); i >= 0 {
		return o.added[i].Name, nil
	}
	strategy, err := policies.Spec{Name: strings.ToLower(entry)}.Strategy(o.added...)
	return strategy.Name, err
}

func (o *ownPolicies) readScript(path string) error {
	name := policies.NameOf(path)
	if err := o.checkName(name); err != nil {
		return input.Errorf(path, 0, "a policy is named after its file, and %w", err)
	}
	text, err := script.Read(path)
	if err != nil {
		return err
	}
	if _, err := script.Compile(path, text, io.Discard); err != nil {
		return err
	}
	o.scripts = slices.Concat([]policies.Spec{{Name: name, Script: text, ScriptFile: path}}, o.scripts)
	return nil
}

// spec returns the script of some name that was read last, or else only the name.
func (o *ownPolicies) spec(name string) policies.Spec {
	for _, spec := range o.scripts {
		if strings.EqualFold(spec.Name, name) {
			return spec
		}
	}
	return policies.Spec{Name: name}
}

// copyPolicies points s at copies of its scripts, and returns them. It also names
// what a program added to Strategies, so that no repeat leaves that out in silence.
func (e *Experiment) copyPolicies(s *Scenario) (copies []File) {
	specs := s.PolicySpecs()
	for _, strategy := range e.Strategies {
		s.Policies = appendNew(s.Policies, []string{strategy.Name})
	}
	for i, spec := range specs {
		if spec.ScriptFile == "" {
			continue
		}
		s.Policies[i] = InputFolder + spec.Name + script.Extension
		copies = append(copies, File{s.Policies[i], func(w io.Writer) error {
			_, err := io.WriteString(w, spec.Script)
			return err
		}})
	}
	return copies
}
