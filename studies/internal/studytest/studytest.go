// Package studytest helps the studies' tests.
package studytest

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"

	"homenet/studies"
)

// Configure sets a study's parameters from a line of flags, and returns it.
func Configure[S studies.Study](t testing.TB, study S, line string) S {
	t.Helper()
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	study.Bind(flags)
	require.NoError(t, flags.Parse(strings.Fields(line)))
	return study
}
