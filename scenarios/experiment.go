package scenarios

import (
	"cmp"
	"context"
	"math"
	"slices"

	"homenet/device"
	"homenet/device/local"
	"homenet/engine"
	"homenet/internal/input"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

// Experiment is a scenario with its files read and its requests drawn.
type Experiment struct {
	*Household
	Scenario *Scenario // a copy, as it was when built
	Setup    *engine.Setup
	Workload media.Workload
	// Strategies are the policies to compare. A program may add its own.
	Strategies []device.Strategy

	clips    []media.Clip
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
	}}
	if e.Setup.Admission, err = e.role("admission", s.Admission, e.Network.Gateway); err != nil {
		return nil, err
	}
	if e.Setup.Elite, err = local.ByName(s.Elite); err != nil {
		return nil, s.errorf("elite", "%w", err)
	}
	if err := e.findRequests(ctx); err != nil {
		return nil, err
	}
	if e.Setup.Catalog, err = media.NewCatalog(e.clips, s.BlockLength, s.BlockGrowth); err != nil {
		return nil, &input.Error{Source: cmp.Or(s.CatalogFile, s.RequestFile, "the generated clips"), Cause: err}
	}
	e.drawSeeks(e.Workload.Requests, nil)
	e.shareStorage()
	if err := e.Setup.Check(e.Workload); err != nil {
		return nil, &input.Error{Cause: err}
	}
	if err := cmp.Or(e.CheckWarmUp(false), e.scheduleEvents()); err != nil {
		return nil, err
	}
	for _, name := range s.Policies {
		strategy, err := policies.Options{Availability: s.Availability}.ByName(name)
		if err != nil {
			return nil, s.errorf("policy", "%w", err)
		}
		if strategy.Place != nil {
			if strategy, err = strategy.Prepare(ctx, e.hindsight()); err != nil {
				return nil, err
			}
		}
		e.Strategies = append(e.Strategies, strategy)
	}
	for _, note := range s.Notes {
		if !slices.Contains(e.Notes, note) {
			e.Notes = append(e.Notes, note)
		}
	}
	return e, nil
}

// hindsight takes the generator's popularity if that is fixed, and else the shares over the whole run.
func (e *Experiment) hindsight() device.Hindsight {
	var popularity []float64
	if s := e.Scenario; s.RequestFile == "" && (s.Workload == Zipf || s.Workload == Seek) {
		popularity = media.ZipfShares(len(e.clips), s.Zipf)
	} else {
		popularity = make([]float64, len(e.clips))
		for _, r := range e.Workload.Requests {
			popularity[r.Clip] += 1 / float64(len(e.Workload.Requests))
		}
	}
	return device.Hindsight{
		Layout: engine.NewConditions(e.Setup).Layout(), Catalog: e.Setup.Catalog, Storage: e.Setup.Storage, Popularity: popularity,
	}
}

// shareStorage gives each device its own storage, or else an equal cache with private space on top.
func (e *Experiment) shareStorage() {
	s, devices := e.Scenario, e.Setup.Devices()
	// The cap keeps sums over the home inside an int64.
	cache := units.Bytes(min(math.Round(s.CacheRatio*float64(e.Setup.Catalog.Size())/float64(devices)), float64(1000*units.TB)))
	if s.CacheSize != nil {
		cache = *s.CacheSize
	}
	for id := range devices {
		var own Device
		if id < len(s.Devices) {
			own = s.Devices[id]
		}
		var storage device.Storage
		switch {
		case own.Private != nil:
			storage.Private = *own.Private
		case own.Storage != nil:
			storage.Private = units.Bytes(math.Round(s.Private * float64(*own.Storage)))
		default:
			storage.Private = units.Bytes(math.Round(float64(cache) * s.Private / (1 - s.Private)))
		}
		if storage.Total = cache + storage.Private; own.Storage != nil {
			storage.Total = *own.Storage
		}
		e.Setup.Storage = append(e.Setup.Storage, storage)
	}
}

func (e *Experiment) scheduleEvents() error {
	late, last := 0, e.Workload.Requests[len(e.Workload.Requests)-1]
	for _, named := range e.Scenario.Events {
		event, err := e.resolve(named)
		if err != nil {
			return named.at.errorf("event: %w", err)
		}
		if event.Round > int(last.Round) {
			late++
		}
		e.Setup.Events = append(e.Setup.Events, event)
	}
	slices.SortStableFunc(e.Setup.Events, func(a, b engine.Event) int {
		return cmp.Or(a.Round-b.Round, cmp.Compare(a.Time, b.Time))
	})
	if late > 0 {
		e.notef("%d of the events come after the last round, %d, and do not take place.", late, last.Round)
	}
	return nil
}

// resolve finds the devices that an event names, and checks it.
func (e *Experiment) resolve(named Event) (event engine.Event, err error) {
	event = engine.Event{Round: named.Round, Time: named.Time, Kind: named.Kind, Rate: named.Rate, Size: named.Size}
	switch named.Kind {
	case engine.AdmissionFails:
	case engine.LinkRate:
		var link Link
		link, err = e.link(named.From, named.To)
		event.Device, event.To = link.From, link.To
	default:
		event.Device, err = e.find(named.Device)
	}
	if err != nil {
		return event, err
	}
	return event, event.Check(e.Setup, e.Workload.Timed)
}
