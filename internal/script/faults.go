package script

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"homenet/internal/input"
)

func (s *Script) errorAt(at syntax.Position, format string, args ...any) error {
	return input.Errorf(s.path, int(at.Line), format, args...)
}

// locate gives an error of the interpreter its line in the script.
func (s *Script) locate(err error) error {
	if bad, ok := errors.AsType[syntax.Error](err); ok {
		if strings.HasPrefix(bad.Msg, "got newline") && bad.Pos.Col == 1 {
			bad.Pos.Line-- // the parser is already past it
		}
		return s.errorAt(bad.Pos, "syntax error: %s", bad.Msg)
	}
	if list, ok := errors.AsType[resolve.ErrorList](err); ok {
		return s.errorAt(list[0].Pos, "%s", list[0].Msg)
	}
	if failed, ok := errors.AsType[*starlark.EvalError](err); ok {
		for _, frame := range slices.Backward(failed.CallStack) {
			if frame.Pos.Line > 0 {
				return s.errorAt(frame.Pos, "%s", plainCause(failed.Msg))
			}
		}
	}
	return &input.Error{Source: s.path, Cause: err}
}

func plainCause(message string) string {
	if strings.Contains(message, " frozen ") {
		return message + "; globals cannot change, so keep it in device.memory"
	}
	return strings.TrimPrefix(message, "Starlark computation cancelled: ")
}

// lineMark is a name that no script can write.
const lineMark = "<line>"

// markLines lets a fault be traced to a loop, or to the return of a constant. The interpreter
// knows the lines only of what can fail, so each of these gets a look-up that could.
func markLines(file *syntax.File) {
	syntax.Walk(file, func(node syntax.Node) bool {
		switch n := node.(type) {
		case *syntax.DefStmt:
			n.Body = marked(n.Body)
		case *syntax.IfStmt:
			n.True, n.False = marked(n.True), marked(n.False)
		case *syntax.ForStmt:
			n.Body = marked(n.Body)
		case *syntax.WhileStmt:
			n.Body = append(marked(n.Body), markAt(n.While))
		}
		return true
	})
}

func marked(block []syntax.Stmt) (with []syntax.Stmt) {
	for _, statement := range block {
		switch s := statement.(type) {
		case *syntax.WhileStmt:
			with = append(with, markAt(s.While))
		case *syntax.ReturnStmt:
			switch s.Result.(type) {
			case *syntax.BinaryExpr, *syntax.CallExpr, *syntax.DotExpr:
			default:
				with = append(with, markAt(s.Return))
			}
		}
		with = append(with, statement)
	}
	return with
}

func markAt(at syntax.Position) syntax.Stmt {
	return &syntax.ExprStmt{X: &syntax.Ident{NamePos: at, Name: lineMark}}
}

// returnOf finds the statement that gave a wrong result, by making the call again a step
// at a time. If the function remembers something and so answers otherwise, it blames the def.
func returnOf(function *starlark.Function, arguments starlark.Tuple, wrong starlark.Value) syntax.Position {
	var again thread
	at := function.Position()
	again.Print = func(*starlark.Thread, string) {}
	again.OnMaxSteps = func(*starlark.Thread) {
		if again.Steps > mostSteps {
			again.Cancel("")
		}
		if again.CallStackDepth() == 1 && again.Steps > 1 {
			at = again.CallFrame(0).Pos
		}
	}
	again.SetMaxExecutionSteps(1)
	result, err := starlark.Call(&again.Thread, function, arguments[:function.NumParams()], nil)
	if err != nil || result.String() != wrong.String() {
		return function.Position()
	}
	return at
}

// describe names a value in an error.
func describe(value starlark.Value) string {
	const longest = 40
	text := []rune(value.String())
	if len(text) > longest {
		text = append(text[:longest], '…')
	}
	if value == starlark.None {
		return "None"
	}
	return fmt.Sprintf("the %s %s", value.Type(), string(text))
}
