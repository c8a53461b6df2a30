package sweep

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"homenet/results"
	"homenet/scenarios"
)

// stepsPerPoint is how finely progress within a point is reported.
const stepsPerPoint = 100

// Point is what the policies made of one combination and one seed.
type Point struct {
	Index       int                  `json:"index"`
	Values      []string             `json:"values"` // one for each axis
	Seed        uint64               `json:"seed"`
	Policies    []Measures           `json:"policies"`
	Comparisons []results.Comparison `json:"comparisons"` // of each two policies
	// Warnings say why its figures may mislead, as those of a single run do.
	Warnings []string `json:"warnings,omitempty"`
}

// Measures are one policy's figures at one point.
type Measures struct {
	Name string `json:"name"`
	results.Service
	Availability results.Number `json:"availability"`
}

// UnmarshalJSON leaves LocalStartRatio undefined if the figures were saved without it.
func (m *Measures) UnmarshalJSON(data []byte) error {
	type fields Measures
	m.LocalStartRatio = results.Undefined()
	return json.Unmarshal(data, (*fields)(m))
}

// fillIn derives the figures that an earlier release did not save.
func (p Point) fillIn() {
	for i := range p.Policies {
		p.Policies[i].FillIn()
	}
	for i := range p.Comparisons {
		c := &p.Comparisons[i]
		played := func(policy string) int {
			m := p.Policies[slices.IndexFunc(p.Policies, func(m Measures) bool { return m.Name == policy })]
			return m.Requests - m.Failed
		}
		c.FailedOnlyA, c.FailedOnlyB = max(played(c.B)-c.Requests, 0), max(played(c.A)-c.Requests, 0)
	}
}

// Start returns the record of a shard of the sweep with no point finished.
func (s *Sweep) Start(shard Shard) *Record {
	return &Record{Format: results.Format, Kind: Kind, Plan: s.Plan, Shard: shard, Points: []Point{}}
}

// Run simulates the points that a record lacks and adds them to it, even if
// it then fails or ctx ends. It passes each to keep, if that is set, as soon as
// it is finished, one at a time.
func (s *Sweep) Run(ctx context.Context, record *Record, keep func(Point) error, options Options) error {
	todo := record.missing()
	var (
		mu       sync.Mutex
		finished []Point
		steps    atomic.Int64
	)
	advance := func(by int) { options.report(int(steps.Add(int64(by))), len(todo)*stepsPerPoint) }
	// With fewer points than jobs, a point's policies share the spare ones.
	policyJobs := max(options.jobs()/max(len(todo), 1), 1)

	group, running := errgroup.WithContext(ctx)
	group.SetLimit(options.jobs())
	for _, index := range todo {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			point, err := s.play(running, index, policyJobs, advance)
			if err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			finished = append(finished, point)
			if keep == nil {
				return nil
			}
			return keep(point)
		})
	}
	err := group.Wait()
	record.add(finished)
	if record.Complete() {
		return err
	}
	return cmp.Or(err, ctx.Err())
}

func (s *Sweep) play(ctx context.Context, index, jobs int, advance func(steps int)) (Point, error) {
	if err := ctx.Err(); err != nil {
		return Point{}, err
	}
	experiment, err := s.build(ctx, index)
	if err != nil {
		return Point{}, err
	}
	reached := 0
	result, err := experiment.Simulate(ctx, scenarios.Options{Jobs: jobs, Progress: func(done, total int) {
		if step := done * stepsPerPoint / total; step > reached {
			advance(step - reached)
			reached = step
		}
	}})
	if err != nil {
		return Point{}, err
	}
	summary := experiment.Summary(result)
	point := Point{
		Index: index, Values: s.values(s.combinationOf(index)), Seed: s.seedOf(index),
		Comparisons: summary.Comparisons, Warnings: pointWarnings(summary.Warnings),
	}
	for _, policy := range summary.Policies {
		point.Policies = append(point.Policies, Measures{policy.Name, policy.Sim.Service, policy.Sim.Availability})
	}
	return point, nil
}
