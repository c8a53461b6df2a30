package results

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPartlyNeedsHalfOfTheChecks(t *testing.T) {
	for _, c := range []struct {
		passed, missed int
		want           Verdict
	}{{0, 0, Fails}, {0, 1, Fails}, {1, 0, Holds}, {1, 1, Partly}, {1, 2, Fails}, {2, 1, Partly}, {1, 9, Fails}, {5, 5, Partly}, {10, 0, Holds}} {
		checks := append(slices.Repeat([]bool{true}, c.passed), make([]bool, c.missed)...)
		assert.Equal(t, c.want, Judge(checks...), "%+v", c)
	}
}
