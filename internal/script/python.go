package script

import (
	"fmt"
	"regexp"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// habits are what Python allows and Starlark does not: the sign of each in a line that
// cannot be parsed, a part of what the parser then says, and what to write instead.
var habits = []struct {
	sign            *regexp.Regexp
	complaint, hint string
}{
	{regexp.MustCompile(`^\s*(import|from)\s`), "", "a policy imports nothing, and math is there already"},
	{regexp.MustCompile(`\*\*`), "**", "for a power, use math.pow(x, y)"},
	{regexp.MustCompile(`\b[fF]["']`), "got string", `there are no f-strings, so use "{}".format(x)`},
	{regexp.MustCompile(`\(.*\sfor\s`), "got for", "put the loop in square brackets, as in sum([x for x in items])"},
}

// hintFor returns what to add to a syntax error in a script, or "".
func hintFor(bad syntax.Error, text string) string {
	lines := strings.Split(text, "\n")
	if bad.Pos.Line < 1 || int(bad.Pos.Line) > len(lines) {
		return ""
	}
	for _, habit := range habits {
		if habit.sign.MatchString(lines[bad.Pos.Line-1]) && strings.Contains(bad.Msg, habit.complaint) {
			return "; " + habit.hint
		}
	}
	return ""
}

// sum is Python's, which Starlark lacks. It adds only numbers, and counts True as 1.
func sum(_ *starlark.Thread, b *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var items starlark.Iterable
	var start starlark.Value = starlark.MakeInt(0)
	if err := starlark.UnpackArgs(b.Name(), args, named, "iterable", &items, "start?", &start); err != nil {
		return nil, err
	}
	total, err := plus(starlark.MakeInt(0), start)
	if err != nil {
		return nil, err
	}
	for item := range starlark.Elements(items) {
		if total, err = plus(total, item); err != nil {
			return nil, err
		}
	}
	return total, nil
}

func plus(total, item starlark.Value) (starlark.Value, error) {
	switch item := item.(type) {
	case starlark.Int, starlark.Float:
		return starlark.Binary(syntax.PLUS, total, item)
	case starlark.Bool:
		if item {
			return plus(total, starlark.MakeInt(1))
		}
		return total, nil
	}
	return nil, fmt.Errorf("sum adds numbers, not %s", describe(item))
}
