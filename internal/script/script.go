// Package script runs policies that are written in Starlark, a dialect of
// Python. A script says what a clip is worth and what is spare, and package
// evict keeps the order. It is given no file, network, clock or random number,
// so it decides the same in every engine.
//
// script.go compiles one, policy.go calls it, and values.go is what it sees.
// guard.go ends a call that runs away, and faults.go says where one went wrong.
// python.go meets those who write it as Python.
package script

import (
	_ "embed"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"go.starlark.net/lib/math"
	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"homenet/device"
	"homenet/internal/input"
)

// Starter is a commented script for a user to edit.
//
//go:embed starter.star
var Starter string

// Script is a compiled policy. Devices and homes may share it.
type Script struct {
	path    string
	summary string
	output  io.Writer

	blocks                      bool
	worth, spare, played, wants *starlark.Function // all but worth may be nil

	// runaway is the fault of the first call that had to be stopped, so that not every device waits for its own.
	runaway atomic.Pointer[error]
}

// hook is a function that a script may define.
type hook struct {
	name       string
	parameters []string
	optional   int // how many of the last parameters may be left out
	into       **starlark.Function
}

func (s *Script) hooks() []hook {
	return []hook{
		{"worth", []string{"device", "clip", "block"}, 1, &s.worth},
		{"spare", []string{"device", "clip", "block"}, 1, &s.spare},
		{"played", []string{"device", "clip"}, 0, &s.played},
		{"wants", []string{"device", "request"}, 0, &s.wants},
	}
}

// Compile runs the top level of a script. Its faults, now and in a run, are
// *input.Error that name path. What the script prints goes to output, a line a write.
func Compile(path, text string, output io.Writer) (*Script, error) {
	s := &Script{path: path, summary: summaryOf(path, text), output: output}
	predeclared := starlark.StringDict{"math": math.Module, "range": boundedRange(), "sum": starlark.NewBuiltin("sum", sum), lineMark: starlark.None}
	file, err := (&syntax.FileOptions{Set: true, While: true}).Parse(path, text, 0)
	if bad, ok := errors.AsType[syntax.Error](err); ok {
		bad.Msg += hintFor(bad, text)
		err = bad
	}
	if err != nil {
		return nil, s.locate(err)
	}
	markLines(file)
	program, err := starlark.FileProgram(file, predeclared.Has)
	if err != nil {
		return nil, s.locate(err)
	}
	if program.NumLoads() > 0 {
		_, at := program.Load(0)
		return nil, s.errorAt(at, "a policy is one file and cannot load another; math is there already")
	}
	top := s.newThread("")
	top.begin()
	globals, err := program.Init(&top.Thread, predeclared)
	if err != nil {
		return nil, s.locate(err)
	}
	globals.Freeze()
	if err := s.bind(globals, mentionsIn(file)); err != nil {
		return nil, err
	}
	return s, nil
}

// mentions lists where each global name stands in a file.
type mentions map[string][]syntax.Position

func mentionsIn(file *syntax.File) mentions {
	found := mentions{}
	syntax.Walk(file, func(node syntax.Node) bool {
		if name, ok := node.(*syntax.Ident); ok && isGlobal(name) {
			found[name.Name] = append(found[name.Name], name.NamePos)
		}
		return true
	})
	return found
}

func isGlobal(name *syntax.Ident) bool {
	binding, ok := name.Binding.(*resolve.Binding)
	return ok && binding.Scope == resolve.Global
}

// bind takes from the script's globals those that make the policy.
func (s *Script) bind(globals starlark.StringDict, names mentions) error {
	if err := s.refuseMisspelt(names); err != nil {
		return err
	}
	if value, given := globals["blocks"]; given {
		blocks, ok := value.(starlark.Bool)
		if !ok {
			return s.errorAt(names["blocks"][0], "blocks must be True or False, not %s", describe(value))
		}
		s.blocks = bool(blocks)
	}
	for _, h := range s.hooks() {
		value, given := globals[h.name]
		if !given {
			continue
		}
		function, ok := value.(*starlark.Function)
		if !ok || !h.accepts(function) {
			return s.errorAt(names[h.name][0], "%s must be a function, as in: def %s(%s)", h.name, h.name, strings.Join(h.parameters, ", "))
		}
		*h.into = function
	}
	if s.worth == nil {
		return input.Errorf(s.path, 1, "a policy needs: def worth(device, clip, block)")
	}
	return nil
}

func (h hook) accepts(function *starlark.Function) bool {
	plain := !function.HasVarargs() && !function.HasKwargs() && function.NumKwonlyParams() == 0
	missing := len(h.parameters) - function.NumParams()
	return plain && missing >= 0 && missing <= h.optional
}

// refuseMisspelt finds an unused name such as "want" or "Blocks", which would else be ignored in silence.
func (s *Script) refuseMisspelt(names mentions) error {
	known := []string{"blocks"}
	for _, h := range s.hooks() {
		known = append(known, h.name)
	}
	stem := func(name string) string { return strings.TrimSuffix(strings.ToLower(name), "s") }
	for _, name := range slices.Sorted(maps.Keys(names)) {
		for _, meant := range known {
			if stem(name) == stem(meant) && len(names[name]) == 1 && names[meant] == nil {
				return s.errorAt(names[name][0], "nothing uses %s; did you mean %s?", name, meant)
			}
		}
	}
	return nil
}

// Blocks reports whether the policy evicts single blocks.
func (s *Script) Blocks() bool { return s.blocks }

// Defines lists the policy's functions that the script has.
func (s *Script) Defines() (names []string) {
	for _, h := range s.hooks() {
		if *h.into != nil {
			names = append(names, h.name)
		}
	}
	return names
}

// Strategy returns the script as a policy of some name.
func (s *Script) Strategy(name string) device.Strategy {
	return device.Strategy{Name: name, Summary: s.summary, New: s.newPolicy}
}
