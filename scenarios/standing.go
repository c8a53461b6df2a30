package scenarios

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"

	"homenet/admission"
	"homenet/engine"
	"homenet/internal/input"
	"homenet/media"
	"homenet/results"
	"homenet/scenarios/internal/yamltree"
	"homenet/units"
)

// What a standing home takes where its scenario is silent.
const (
	standingPolicy                    = "domical-block"
	standingBlockLength units.Seconds = 4 // so that even a short clip has several blocks
)

// Standing is an experiment in a standing home, as `homenet up` runs it: one
// policy, real clips, and requests and events that are known only afterwards.
type Standing struct{ *Experiment }

// BuildStanding is Build for a standing home whose origin has some clips, most popular first.
func (s *Scenario) BuildStanding(ctx context.Context, clips []media.Clip) (*Standing, error) {
	s = s.Clone()
	if err := s.chooseStandingPolicy(); err != nil {
		return nil, err
	}
	if s.RequestFile == "" && s.Workload == CatchUp {
		return nil, s.errorf("workload", "catch-up TV releases programmes of its own, and a standing home has only those of its media")
	}
	if s.CatalogFile != "" {
		s.CatalogFile = ""
		s.Notes = append(s.Notes, "The clips are the home's media, and not those of the scenario's catalogue.")
	}
	if _, given := s.given["block-length"]; !given && s.BlockLength == Default().BlockLength {
		s.BlockLength = standingBlockLength
	}
	s.Sources, s.WarmUp = cmp.Or(s.Sources, admission.Quickest), 0
	e, err := s.build(ctx, clips)
	if err != nil {
		return nil, err
	}
	return &Standing{e}, nil
}

// BuildDemo is BuildStanding for the demo clips. Unless the scenario sizes the caches, each can hold
// any one of them, and has room for what it fetches ahead.
func (s *Scenario) BuildDemo(ctx context.Context, clips []media.Clip) (*Standing, error) {
	standing, err := s.BuildStanding(ctx, clips)
	_, ratioGiven := s.given["cache-ratio"]
	if err != nil || ratioGiven || s.CacheSize != nil || s.CacheRatio != Default().CacheRatio {
		return standing, err
	}
	var needed units.Bytes
	for _, clip := range clips {
		needed = max(needed, clip.Size())
		if s.Ahead > 0 && s.AheadSpace > 0 {
			want := clip.Rate.Over(min(s.Ahead+standing.Scenario.BlockLength, clip.Length)) // it is rounded out to blocks
			needed = max(needed, clip.Size()+want, units.Bytes(math.Ceil(float64(want)/s.AheadSpace)))
		}
	}
	share := s.CacheRatio * float64(standing.Setup.Catalog.Size()) / float64(standing.Setup.Devices())
	if share >= float64(needed) {
		return standing, nil
	}
	larger := s.Clone()
	larger.CacheSize = &needed
	return larger.BuildStanding(ctx, clips)
}

// chooseStandingPolicy lets a scenario file list several policies, since the same file serves to compare them.
func (s *Scenario) chooseStandingPolicy() error {
	at, given := s.given["policy"]
	switch {
	case len(s.Policies) == 1:
	case at.source == "--policy":
		return s.errorf("policy", "a standing home runs one policy, not %d", len(s.Policies))
	case !given || len(s.Policies) == 0 || slices.Contains(s.Policies, standingPolicy):
		s.Policies = []string{standingPolicy}
	default:
		s.Policies = s.Policies[:1]
	}
	if s.Policies[0] == "oracle" {
		return s.errorf("policy", "oracle needs the true popularity, which a standing home does not have")
	}
	return nil
}

// ReadEvent reads one event as JSON, with the keys of a scenario file but without a round or a time.
func (s *Standing) ReadEvent(text []byte) (engine.Event, error) {
	const source = "the event"
	var keys map[string]json.RawMessage
	if json.Unmarshal(text, &keys) != nil || keys == nil {
		return engine.Event{}, input.Errorf(source, 0, `it must be one JSON object, such as {"kind": "leave", "device": "1"}`)
	}
	var compact bytes.Buffer // YAML takes JSON, but not its tabs
	if err := json.Compact(&compact, text); err != nil {
		return engine.Event{}, &input.Error{Source: source, Cause: err}
	}
	root, err := yamltree.Parse(source, &compact)
	if err != nil {
		return engine.Event{}, err
	}
	named, err := readEvent(root)
	if err != nil {
		return engine.Event{}, err
	}
	event, err := s.resolve(named)
	if saysWhen(root) {
		err = errors.New("it takes place at once, so it has no round or time")
	}
	if err != nil {
		return engine.Event{}, &input.Error{Source: source, Cause: err}
	}
	return event, nil
}

// Finish returns the summary of what took place, and the files of a scenario
// with which the simulator replays it. The events' times are the run's.
func (s *Standing) Finish(run *results.Run, events []engine.Event, notes []string) (*results.Summary, []File) {
	household, replay := *s.Household, *s.Experiment
	replay.Household, replay.Scenario = &household, s.Scenario.Clone()
	replay.Notes = slices.Concat(replay.Notes, notes)
	replay.Workload = media.Workload{Requests: run.Requests, Timed: true}

	// A request file counts its times from its first request.
	var first units.Seconds
	if len(run.Requests) > 0 {
		first = run.Requests[0].Time
	}
	replay.fromFile = media.Workload{Requests: slices.Clone(run.Requests), Timed: true}
	for i := range replay.fromFile.Requests {
		replay.fromFile.Requests[i].Time -= first
	}
	scenario := replay.Scenario
	scenario.RequestFile, scenario.Cold, scenario.Events = results.RequestsFile, true, nil
	scenario.forgetGenerators()
	for _, event := range events {
		named := Event{Time: max(event.Time-first, 0), Kind: event.Kind, Rate: event.Rate, Size: event.Size}
		named.Device, named.From, named.To = s.Setup.Name(event.Device), s.Setup.Name(event.Device), s.Setup.Name(event.To)
		scenario.Events = append(scenario.Events, named)
	}
	summary := replay.Summary(&Result{Live: []*results.Run{run}, Complete: true})
	summary.Command = "homenet sim " + FileName
	return summary, replay.Files()
}

// forgetGenerators drops the settings that made the clips and the requests, once those are in files.
func (s *Scenario) forgetGenerators() {
	usual := Default()
	s.Workload, s.Zipf, s.DriftShift, s.DriftEvery = usual.Workload, usual.Zipf, usual.DriftShift, usual.DriftEvery
	s.Rounds, s.Watch, s.Clips, s.BitRates, s.LiveRounds = usual.Rounds, usual.Watch, usual.Clips, usual.BitRates, 0
	s.Days = usual.Days
	for _, key := range []string{"workload", "zipf", "drift-shift", "drift-every", "rounds", "watch", "clips", "bit-rates", "live-rounds", "days"} {
		delete(s.given, key)
	}
}
