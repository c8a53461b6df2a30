package explain

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/policies"
	"homenet/results"
	"homenet/units"
)

// Choice picks a request. Without a number, it is the one that waited longest among those that fit the rest.
type Choice struct {
	Policy  string         // empty means any
	Engine  results.Engine // empty means the simulator, if it ran
	Request *int           // counted from 1 among the policy's rows
	Round   *int
	Device  string
}

// The outcomes of a request, as its row has them.
const (
	played = "ok"
	failed = "failed"
	gaveUp = "gave-up"
)

// Row is a request as it was saved.
type Row struct {
	Engine  results.Engine `json:"engine"`
	Policy  string         `json:"policy"`
	Request int            `json:"request"`
	Round   int            `json:"round"`
	Time    units.Seconds  `json:"time_s"` // in a timed trace
	Viewer  string         `json:"viewer"`
	Clip    string         `json:"clip"`
	Result
}

// Result is what became of a request. A figure that does not apply is undefined.
type Result struct {
	Outcome  string         `json:"outcome"`
	Startup  results.Number `json:"startup_s"`
	Promised results.Number `json:"promised_s"`
	Stalled  results.Number `json:"stalled_s"`
}

// wait puts a request that failed below all the others.
func (r Result) wait() results.Number {
	if r.Outcome == failed {
		return -1
	}
	return r.Startup + r.Stalled
}

// savedRun is the folder of one run.
type savedRun struct {
	results.Summary
	folder string
}

func open(folder string) (*savedRun, error) {
	var several results.SavedRuns
	if results.ReadSummary(folder, results.ComparisonKind, &several) == nil {
		var paths []string
		for _, name := range several.Folders {
			paths = append(paths, filepath.Join(folder, name))
		}
		return nil, input.Errorf(folder, 0, "holds several runs; name one of them: %s", strings.Join(paths, ", "))
	}
	saved := &savedRun{folder: folder}
	if err := results.ReadSummary(folder, results.RunKind, &saved.Summary); err != nil {
		return nil, err
	}
	return saved, nil
}

// isStanding reports whether the run was a standing home's, which alone has no simulated figures.
func (s *savedRun) isStanding() bool {
	return !slices.ContainsFunc(s.Policies, func(p results.Policy) bool { return p.Sim != nil })
}

// metrics returns the figures of each policy that an engine ran.
func (s *savedRun) metrics(engine results.Engine) map[string]*results.Metrics {
	byPolicy := map[string]*results.Metrics{}
	for _, policy := range s.Policies {
		metrics := policy.Sim
		if engine == results.LiveEngine {
			metrics = policy.Live
		}
		if metrics != nil {
			byPolicy[policy.Name] = metrics
		}
	}
	return byPolicy
}

// settle fills in what a choice leaves open, and refuses one that names what the run does not have.
func (s *savedRun) settle(c Choice) (Choice, error) {
	switch {
	case c.Engine == "" && s.isStanding():
		c.Engine = results.LiveEngine
	case c.Engine == "":
		c.Engine = results.SimEngine
	case c.Engine != results.SimEngine && c.Engine != results.LiveEngine:
		return c, input.Errorf("--engine", 0, "%q is neither %s nor %s", c.Engine, results.SimEngine, results.LiveEngine)
	}
	if len(s.metrics(c.Engine)) == 0 {
		return c, input.Errorf("--engine", 0, "%s has no %s requests", s.folder, c.Engine)
	}
	var policyNames, deviceNames table.Index
	for _, policy := range s.Policies {
		policyNames.Add(policy.Name)
	}
	for _, device := range s.Home.Devices {
		deviceNames.Add(device.Name)
	}
	var err error
	switch names := policyNames.Names(); {
	case c.Policy != "":
		c.Policy, err = among(&policyNames, "policy", policies.NameOf(c.Policy))
	case len(names) == 1:
		c.Policy = names[0]
	case c.Request != nil || c.Round != nil:
		err = input.Errorf("--policy", 0, "say which policy's request it is: %s", strings.Join(names, ", "))
	}
	if err == nil && c.Device != "" {
		c.Device, err = among(&deviceNames, "device", c.Device)
	}
	return c, err
}

func among(names *table.Index, flag, name string) (string, error) {
	place := names.Find(name)
	if place < 0 {
		return "", input.Errorf("--"+flag, 0, "this run has no %s %s; it has %s", flag, table.Quote(name), spanOf(names.Names()))
	}
	return names.Names()[place], nil
}

// spanOf lists some names, with the middle of a long list left out.
func spanOf(names []string) string {
	const most = 16
	if len(names) > most {
		names = slices.Concat(names[:most-2], []string{"…"}, names[len(names)-1:])
	}
	return strings.Join(names, ", ")
}

// find returns the chosen row. The longest wait is sought after the warm-up, as the report's is, unless a round is named.
func (s *savedRun) find(ctx context.Context, c Choice) (Row, error) {
	c, err := s.settle(c)
	if err != nil {
		return Row{}, err
	}
	var chosen, first, last Row
	metrics := s.metrics(c.Engine)
	err = readRows(ctx, filepath.Join(s.folder, results.RequestsFile), c.Engine, c.Policy, func(row Row) {
		if last = row; first.Request == 0 {
			first = row
		}
		switch {
		case metrics[row.Policy] == nil:
		case c.Request != nil && row.Request != *c.Request:
		case c.Round != nil && row.Round != *c.Round:
		case c.Device != "" && row.Viewer != c.Device:
		case c.Request == nil && c.Round == nil && row.Request <= metrics[row.Policy].WarmUpRequests:
		case chosen.Request == 0 || row.wait() > chosen.wait():
			chosen = row
		}
	})
	if err == nil && chosen.Request == 0 {
		err = s.noSuchRequest(c, first, last)
	}
	return chosen, err
}

// noSuchRequest gives the range of the rows, from the first and the last.
func (s *savedRun) noSuchRequest(c Choice, first, last Row) error {
	whose := strings.TrimSpace(fmt.Sprintf("%s %s", c.Policy, c.Engine))
	requests := fmt.Sprintf("the %s requests are 1 to %d", whose, last.Request)
	switch {
	case last.Request == 0:
		return input.Errorf(filepath.Join(s.folder, results.RequestsFile), 0, "has no %s requests", whose)
	case c.Request != nil:
		return input.Errorf("--request", 0, "there is no request %d; %s", *c.Request, requests)
	case c.Round != nil && s.Home.Timed && *c.Round != 0:
		return input.Errorf("--round", 0, "a timed trace has no rounds, so use --request; %s", requests)
	case c.Round != nil && (c.Device == "" || *c.Round < first.Round || *c.Round > last.Round):
		return input.Errorf("--round", 0, "there is no round %d; the %s rounds are %d to %d", *c.Round, whose, first.Round, last.Round)
	case c.Round != nil:
		return input.Errorf("--device", 0, "device %s made no request in round %d; the rounds are %d to %d, and %s",
			c.Device, *c.Round, first.Round, last.Round, requests)
	case c.Device != "":
		return input.Errorf("--device", 0, "device %s made no request that the figures cover; %s", c.Device, requests)
	}
	return input.Errorf(s.folder, 0, "the run ended in its warm-up, so use --request; %s", requests)
}
