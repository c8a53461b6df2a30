package home

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"homenet/internal/stats"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
	"homenet/studies/internal/sample"
)

// setting is one home on one medium under one demand, and what was measured there.
type setting struct {
	home   string
	medium linkmodel.Medium
	demand demand
	measured
}

// measured is how some methods fared on the same requests.
type measured struct {
	served  map[string]results.Service // by method
	savings map[string]saving          // by idea
}

// label names a setting among those of its medium.
func (s *setting) label() string { return s.home + " " + s.demand.name }

func (s *setting) String() string { return fmt.Sprintf("%s, %s, %s", s.home, s.demand.name, s.medium) }

// wait returns a method's mean wait in seconds.
func (m measured) wait(method string) float64 { return float64(m.served[method].Wait.Mean) }

// quickest returns the method that waits least, or the first of those that do.
func (m measured) quickest(methods []string) string {
	return slices.MinFunc(methods, func(a, b string) int { return cmp.Compare(m.wait(a), m.wait(b)) })
}

// hopelessWait is a day, in seconds.
const hopelessWait = 24 * 60 * 60

// overloaded reports whether viewers wait over a day under every method. Requests then come faster than the home can serve
// them, so the wait grows with the length of the run, and neither a mean nor its interval means anything.
func (s *setting) overloaded() bool {
	for method := range s.served {
		if s.wait(method) <= hopelessWait {
			return false
		}
	}
	return true
}

// coping returns the settings that are not overloaded.
func coping(settings []*setting) []*setting {
	return slices.DeleteFunc(slices.Clone(settings), (*setting).overloaded)
}

// saving is how much less viewers wait with an idea than without it, on the same requests.
type saving struct {
	baseline string
	without  float64        // the baseline's mean wait, in seconds
	seconds  stats.Interval // of the paired differences
}

func (s saving) helps() bool { return sample.Above(s.seconds, 0) }
func (s saving) hurts() bool { return sample.Below(s.seconds, 0) }

// share returns the saving as a share of the baseline's wait.
func (s saving) share() float64 { return s.seconds.Mean / s.without }

// tied reports whether the idea made no difference at all.
func (s saving) tied() bool { return s.seconds == stats.Interval{} }

func (e *experiments) planIdeas() (jobs []job) {
	for _, medium := range media() {
		for _, demand := range demands() {
			for _, home := range homes() {
				s := &setting{home: home, medium: medium, demand: demand}
				e.settings = append(e.settings, s)
				jobs = append(jobs, func(ctx context.Context) (err error) {
					flags := slices.Concat(e.commonFlags(), []flag{{"medium", string(medium)}}, demand.flags)
					s.measured, err = compare(ctx, home, flags, e.methods(), ideas())
					return err
				})
			}
		}
	}
	return jobs
}

// compare plays every method in a home, and pairs each idea's run with its baseline's.
func compare(ctx context.Context, home string, flags []flag, methods []method, ideas []idea) (measured, error) {
	runs := map[string]*results.Run{}
	found := measured{served: map[string]results.Service{}, savings: map[string]saving{}}
	for _, m := range methods {
		run, err := simulate(ctx, home, slices.Concat(flags, m.flags))
		if err != nil {
			return measured{}, err
		}
		runs[m.name], found.served[m.name] = run, run.Metrics.Service
	}
	for _, idea := range ideas {
		baseline := found.quickest(idea.baselines)
		paired := results.Compare(results.SimEngine, baseline, idea.method, runs[baseline], runs[idea.method])
		seconds := stats.Interval{Mean: float64(paired.Difference), Half: float64(paired.CI95)}
		found.savings[idea.name] = saving{baseline: baseline, without: found.wait(baseline), seconds: seconds}
	}
	return found, nil
}

// commonFlags are those of every run in a setting.
func (e *experiments) commonFlags() []flag {
	return []flag{{"seed", fmt.Sprint(e.seed)}, {"rounds", fmt.Sprint(e.rounds)}, {"warm-up", fmt.Sprint(e.rounds / 4)}}
}

// simulate plays one policy as "homenet sim" would with those flags.
func simulate(ctx context.Context, home string, flags []flag) (*results.Run, error) {
	scenario, err := scenarios.Load(home)
	if err != nil {
		return nil, err
	}
	for _, f := range flags {
		if err := scenario.Set(f.name, f.value); err != nil {
			return nil, err
		}
	}
	experiment, err := scenario.Build(ctx)
	if err != nil {
		return nil, err
	}
	result, err := experiment.Simulate(ctx, scenarios.Options{})
	if err != nil {
		return nil, err
	}
	return result.Sim[0], nil
}
