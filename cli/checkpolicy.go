package cli

import (
	"errors"
	"io"
	"strings"

	"homenet/internal/format"
	"homenet/internal/input"
	"homenet/internal/script"
	"homenet/results"
	"homenet/scenarios"
)

// trial is a short run on which a script is tried.
type trial struct{ home, key, length string }

// trials has rounds, and a timed workload with series, in which alone wants is called.
func trials() []trial { return []trial{{"uk1x", "rounds", "500"}, {"mesh-home", "days", "60"}} }

// trialRival is the policy beside which a script is tried.
const trialRival = "domical-block"

// policy compiles a script and runs it, since most of a script's faults show only then.
func (c checker) policy(path string) (*understanding, error) {
	if !script.IsFile(path) {
		return nil, input.Errorf(path, 0, "the name of a policy's file must end in %s", script.Extension)
	}
	text, err := script.Read(path)
	if err != nil {
		return nil, err
	}
	compiled, err := script.Compile(path, text, io.Discard)
	if err != nil {
		return nil, err
	}
	found := &understanding{
		kind: "a policy that evicts whole clips", use: "--policy " + shellQuote(path), counts: strings.Join(compiled.Defines(), ", "),
		rows:  results.Table{Header: []string{"Tried on", "Requests", "Mean wait", "Under " + trialRival}},
		notes: []string{"these runs are too short to rank policies"},
	}
	if compiled.Blocks() {
		found.kind = "a policy that evicts single blocks"
	}
	for _, t := range trials() {
		row, err := c.try(path, t)
		if err != nil {
			return nil, err
		}
		found.rows.Rows = append(found.rows.Rows, row)
	}
	return found, nil
}

func (c checker) try(path string, t trial) (row []string, _ error) {
	scenario, err := scenarios.Load(t.home)
	if err != nil {
		return nil, err
	}
	if err := scenario.Set(t.key, t.length); err != nil {
		return nil, err
	}
	scenario.Policies = []string{path, trialRival}
	experiment, err := scenario.Build(c.ctx)
	if bad, ok := errors.AsType[*input.Error](err); ok && input.IsError(bad.Cause) {
		return nil, bad.Cause // it names the file, and the user gave no key
	} else if err != nil {
		return nil, err
	}
	result, err := experiment.Simulate(c.ctx, scenarios.Options{})
	if err != nil {
		return nil, err
	}
	row = []string{t.home + " --" + t.key + " " + t.length, format.Count(len(experiment.Workload.Requests))}
	for _, run := range result.Sim {
		row = append(row, format.Seconds(run.Metrics.Startup.Mean))
	}
	return row, nil
}
