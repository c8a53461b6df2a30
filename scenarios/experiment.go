package scenarios

import (
	"cmp"
	"context"
	"slices"

	"homenet/device"
	"homenet/device/local"
	"homenet/engine"
	"homenet/internal/input"
	"homenet/media"
)

// Experiment is a scenario with its files read and its requests drawn.
type Experiment struct {
	*Household
	Scenario *Scenario // a copy, as it was when built
	Setup    *engine.Setup
	Workload media.Workload
	// Strategies are the policies to compare. A program may add its own.
	Strategies []device.Strategy

	clips    []media.Clip   // those that can be requested
	invented []media.Clip   // successors that nobody plays
	fromFile media.Workload // before any share watched is drawn
}

// Build reads the scenario's files and draws its requests.
func (s *Scenario) Build(ctx context.Context) (*Experiment, error) { return s.Clone().build(ctx, nil) }

// build takes the scenario over. Clips, if given, stand in for the generated ones.
func (s *Scenario) build(ctx context.Context, clips []media.Clip) (*Experiment, error) {
	household, err := s.Household()
	if err != nil {
		return nil, err
	}
	e := &Experiment{Household: household, Scenario: s, clips: clips, Setup: &engine.Setup{
		Network: household.Network, Alpha: s.Alpha, Cold: s.Cold,
		Buffer: s.Buffer, Sources: s.Sources, Popularity: s.Popularity, Merge: s.Merge, WarmUp: s.WarmUp,
		Patience: s.Patience, Ahead: s.Ahead, AheadSpace: s.AheadSpace,
	}}
	e.Setup.Admission, err = e.role("admission", s.Admission, e.Network.Gateway)
	if err != nil {
		return nil, err
	}
	e.Setup.Elite, err = local.ByName(s.Elite)
	if err != nil {
		return nil, s.errorf("elite", "%w", err)
	}
	if err := e.findBoxes(); err != nil {
		return nil, err
	}
	if err := e.findRequests(ctx); err != nil {
		return nil, err
	}
	e.Setup.Catalog, err = media.NewCatalog(e.allClips(), s.BlockLength, s.BlockGrowth)
	if err != nil {
		return nil, &input.Error{Source: cmp.Or(s.CatalogFile, s.RequestFile, "the generated clips"), Cause: err}
	}
	if err := e.generateHousehold(); err != nil {
		return nil, err
	}
	e.drawSeeks(e.Workload.Requests, nil)
	e.shareStorage()
	if err := e.Setup.Check(e.Workload); err != nil {
		return nil, &input.Error{Cause: err}
	}
	if err := cmp.Or(e.CheckWarmUp(false), e.scheduleEvents()); err != nil {
		return nil, err
	}
	if err := e.prepareStrategies(ctx); err != nil {
		return nil, err
	}
	e.Notes = appendNew(e.Notes, s.Notes)
	return e, nil
}

func (e *Experiment) useClips(clips []media.Clip) {
	e.clips = media.Listed(clips)
	e.invented = clips[len(e.clips):]
}

func (e *Experiment) allClips() []media.Clip {
	if len(e.invented) == 0 {
		return e.clips
	}
	return slices.Concat(e.clips, e.invented)
}
