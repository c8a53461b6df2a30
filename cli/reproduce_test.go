package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
	"homenet/studies"
)

// toyStudy judges whether its one parameter is even, or stops with err.
type toyStudy struct {
	name string
	err  error
	size int
}

func (s *toyStudy) Name() string              { return s.name }
func (s *toyStudy) Title() string             { return "A toy" }
func (s *toyStudy) Bind(flags *pflag.FlagSet) { flags.IntVar(&s.size, "size", 2, "") }

func (s *toyStudy) Run(context.Context, studies.Options) (*results.Study, error) {
	series := []results.Series{{Name: "one", Points: []results.Point{{X: 0, Y: 1}, {X: 1, Y: results.Number(s.size)}}}}
	found := &results.Study{Title: s.Title(), Claims: []results.Claim{{ID: "even", Claim: "The size is even", Verdict: results.Judge(s.size%2 == 0)}}}
	for _, kind := range []results.FigureKind{results.Lines, results.Scatter, results.Bars, results.Heat} {
		found.Figures = append(found.Figures, results.Figure{ID: string(kind), Kind: kind, XNames: []string{"a", "b"}, Series: series})
	}
	return found, s.err
}

func reproduceToys(t *testing.T, toys []studies.Study, args ...string) (string, error) {
	t.Helper()
	var out bytes.Buffer
	cmd := newReproduceCommand(toys)
	cmd.SilenceUsage = true
	cmd.SetArgs(args)
	cmd.SetOut(&out)
	cmd.SetErr(new(bytes.Buffer))
	err := cmd.ExecuteContext(t.Context())
	return out.String(), err
}

func TestFailedClaimIsAResult(t *testing.T) {
	folder := t.TempDir()
	stdout, err := reproduceToys(t, []studies.Study{&toyStudy{name: "toy"}}, "toy", "--size", "3", "--quick", "--json", "--out", folder)
	require.NoError(t, err)
	var saved results.SavedStudy
	require.NoError(t, json.Unmarshal([]byte(stdout), &saved))
	assert.Equal(t, results.Fails, saved.Claims[0].Verdict)
	assert.Equal(t, "reproduce toy --quick --size 3", saved.Command)
	assert.FileExists(t, filepath.Join(folder, "charts", "heat.svg"))

	status, stdout, stderr := homenet(t, "report", folder)
	require.Zero(t, status, stderr)
	assert.Contains(t, stdout, "The size is even")
	assert.Contains(t, stdout, "Quick run")
}

func TestFinishedStudiesAreKeptWhenALaterOneStops(t *testing.T) {
	folder, broken := t.TempDir(), errors.New("broken")
	_, err := reproduceToys(t, []studies.Study{&toyStudy{name: "first"}, &toyStudy{name: "second", err: broken}}, "--out", folder)
	require.ErrorIs(t, err, broken)
	var saved results.SavedStudy
	require.NoError(t, results.ReadSummary(folder, results.StudyKind, &saved))
	assert.False(t, saved.Complete)
	require.Len(t, saved.Claims, 1)
	assert.Equal(t, "first-even", saved.Claims[0].ID)
	assert.FileExists(t, filepath.Join(folder, "report-first.html"))
}

func TestEveryStudyStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, study := range allStudies() {
		_, err := study.Run(ctx, studies.Options{})
		assert.ErrorIs(t, err, context.Canceled, study.Name())
	}
}
