package cli

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
)

// homenet runs a command line in this process.
func homenet(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	status = execute(t.Context(), args, &out, &errs)
	return status, out.String(), errs.String()
}

func TestUnknownFlagIsBadInput(t *testing.T) {
	status, _, stderr := homenet(t, "--no-such-flag")
	assert.Equal(t, exitBadInput, status)
	assert.Contains(t, stderr, "--no-such-flag")
}
