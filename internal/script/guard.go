package script

import (
	"errors"
	"fmt"
	"io"
	"time"

	"go.starlark.net/starlark"
)

// The limits of one call. They catch mistakes; they are no defence against a script that means harm.
const (
	mostSteps   = 1_000_000
	mostItems   = 250_000 // in one list, dict, string or range, or bits in one number
	longestCall = 3 * time.Second

	// Most calls end before the first look. Later looks are so close that a value cannot double often between two.
	firstLook, stepsBetweenLooks = 100, 16
	// A longer gap between looks may mean that the process was suspended.
	longestGap = longestCall / 3
)

// thread runs one device's calls, and stops one that runs away.
type thread struct {
	starlark.Thread
	lastLook time.Time
	spent    time.Duration
	ranAway  bool
}

func (s *Script) newThread(device string) *thread {
	t := &thread{}
	t.OnMaxSteps = func(*starlark.Thread) { t.look() }
	if device != "" {
		device += ": "
	}
	t.Print = func(_ *starlark.Thread, message string) {
		line := fmt.Sprintf("%s:%d: %s%s\n", s.path, t.CallFrame(1).Pos.Line, device, message)
		_, _ = io.WriteString(s.output, line) // a closed terminal must not change a result
	}
	return t
}

// begin gives the next call its limits afresh.
func (t *thread) begin() {
	t.Steps, t.spent = 0, 0
	t.SetMaxExecutionSteps(firstLook)
}

func (t *thread) call(function *starlark.Function, arguments starlark.Tuple) (starlark.Value, error) {
	t.begin()
	return starlark.Call(&t.Thread, function, arguments[:function.NumParams()], nil)
}

func (t *thread) look() {
	if err := t.overLimit(); err != nil {
		t.ranAway = true
		t.Cancel(err.Error() + "; is there an endless loop?")
	}
	t.SetMaxExecutionSteps(t.Steps + stepsBetweenLooks)
}

func (t *thread) overLimit() error {
	if t.Steps >= mostSteps {
		return errors.New("one call took over a million steps")
	}
	// Steps alone miss a loop around a slow built-in, such as sorted.
	now := time.Now()
	if t.Steps > firstLook {
		t.spent += min(now.Sub(t.lastLook), longestGap)
	}
	t.lastLook = now
	if t.spent > longestCall {
		return fmt.Errorf("one call took over %v", longestCall)
	}
	frame := t.DebugFrame(0)
	for i := range frame.NumLocals() {
		if variable, value := frame.Local(i); sizeOf(value) > mostItems {
			return fmt.Errorf("%s has grown too large", variable.Name)
		}
	}
	return nil
}

func sizeOf(value starlark.Value) int {
	if number, ok := value.(starlark.Int); ok {
		if _, small := number.Int64(); !small {
			return number.BigInt().BitLen()
		}
	}
	return starlark.Len(value)
}

// boundedRange is range with a limit, since a built-in such as max walks one without taking a step.
func boundedRange() *starlark.Builtin {
	plain := starlark.Universe["range"].(*starlark.Builtin)
	return starlark.NewBuiltin("range",
		func(t *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
			numbers, err := plain.CallInternal(t, args, named)
			if err == nil && starlark.Len(numbers) > mostItems {
				return nil, fmt.Errorf("%v is too long, as in an endless loop; the limit is %d numbers", numbers, mostItems)
			}
			return numbers, err
		})
}
