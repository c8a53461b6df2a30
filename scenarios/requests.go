package scenarios

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"homenet/media"
	"homenet/scenarios/internal/people"
	"homenet/scenarios/internal/seek"
	"homenet/units"
)

// MaxDays is the longest that the household workload may last.
const MaxDays = 36_500

const defaultDays = 365

// Each use of the seed has a stream of its own, so that one cannot shift another.
const (
	requestStream = 1
	watchStream   = 2
	seekStream    = 3
)

func (e *Experiment) random(stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(e.Scenario.Seed, stream))
}

// findRequests reads or generates the clips and the requests. Those of the household workload wait for the catalogue.
func (e *Experiment) findRequests(ctx context.Context) (err error) {
	s := e.Scenario
	s.trace = traceFacts{}
	if s.CatalogFile != "" {
		catalog, err := media.ReadCatalog(s.CatalogFile, media.ReadOptions{Decimal: s.Decimal, Encoding: s.Encoding})
		if err != nil {
			return err
		}
		e.useClips(catalog.Clips)
		e.keepFileNotes(catalog.Notes, s.CatalogFile)
	}
	switch tooMany := e.checkRounds("rounds", s.Rounds); {
	case s.RequestFile != "":
		err = e.readRequests()
	case s.Workload == People:
		if e.clips == nil {
			e.clips = people.Clips(s.Clips, s.BitRates)
		}
		return nil
	case tooMany != nil:
		err = tooMany
	case s.Workload == CatchUp:
		err = e.generateCatchUp(ctx)
	default:
		if e.clips == nil {
			e.clips = media.MixedClips(s.Clips, s.BitRates)
		}
		e.Workload = e.rounds(s.Rounds, e.picker())
		if s.Workload == Seek {
			e.notef("Viewers jump into their clips, most often near the middle, by Tu and others' popularity of positions.")
		}
	}
	if err == nil && s.Watch.Spread != "" {
		e.Workload.Requests = slices.Clone(e.Workload.Requests)
		e.drawWatched(e.Workload.Requests, 0)
		e.notef("Viewers stop early (share watched: %v), and only the blocks that they reach are sent and cached.", s.Watch)
	}
	return err
}

func (e *Experiment) checkRounds(key string, rounds int) error {
	if devices := e.Setup.Watchers(); rounds > media.MaxRequests/devices {
		return e.Scenario.errorf(key, "%d rounds of %d devices are over the limit of %d requests", rounds, devices, media.MaxRequests)
	}
	return nil
}

func (e *Experiment) readRequests() error {
	s := e.Scenario
	trace, err := media.ReadRequests(s.RequestFile, media.TraceOptions{
		Devices: e.names.Names(), Boxes: e.Setup.Boxes, Rates: s.ratesForLog(), Clips: e.allClips(), Seed: s.Seed, Successors: true,
		Columns: s.Columns, DateOrder: s.DateOrder, Decimal: s.Decimal, Encoding: s.Encoding,
	})
	if err != nil {
		return err
	}
	e.useClips(trace.Clips)
	e.Workload, e.fromFile = trace.Workload, trace.Workload
	e.keepFileNotes(trace.Notes, s.RequestFile)
	s.trace = traceFacts{rounds: !trace.Workload.Timed, hasRates: !trace.DrewRates, dealt: trace.Dealt}
	if _, given := s.given["cold"]; trace.OwnCatalog && !given && !s.Cold {
		s.Cold, e.Setup.Cold = true, true
		e.keepFileNotes([]string{"The caches start empty, since full ones would hold only clips that are watched later; --cold=false fills them."})
	}
	return nil
}

// ratesForLog returns the rates for a log without sizes, or nil for the usual ones. A scenario
// file's rates describe its own clips, and so not those of a log that takes their place.
func (s *Scenario) ratesForLog() []units.Rate {
	if s.given["bit-rates"].line > 0 && s.given["requests"].line == 0 {
		return nil
	}
	return s.BitRates
}

// traceFacts is what a file of requests turned out to be. All are false until it is read.
type traceFacts struct {
	rounds   bool // it has no times
	hasRates bool // no clip takes one of the scenario's bit rates
	dealt    bool // its viewers are not devices
}

// generates reports whether the requests come from a generator.
func (s *Scenario) generates(workload Generator) bool {
	return s.RequestFile == "" && s.Workload == workload
}

func (e *Experiment) generateHousehold() error {
	s := e.Scenario
	if !s.generates(People) {
		return nil
	}
	days := cmp.Or(s.Days, defaultDays)
	// The last sitting may go on past midnight.
	events, err := e.eventsUntil(units.Seconds(days+1) * units.Day)
	if err != nil {
		return err
	}
	home := people.Home{Catalog: e.Setup.Catalog, Viewers: e.Setup.Viewers(), Out: absences(events), Days: days, Zipf: s.Zipf}
	e.Workload = home.Watch(e.random(requestStream))
	if len(e.Workload.Requests) == 0 {
		return s.errorf("workload", "the household makes no request, since the events keep its people out whenever they would watch")
	}
	e.notef("The viewing is generated: each device that watches has one person, who follows series, mostly in the evening. Time 0 is midnight.")
	return nil
}

// keepFileNotes shows a reader's notes, and saves them with the clean copy of its file.
func (e *Experiment) keepFileNotes(notes []string, paths ...string) {
	notes = withoutFolders(notes, paths...)
	e.fileNotes, e.Notes = append(e.fileNotes, notes...), append(e.Notes, notes...)
}

func (e *Experiment) generateCatchUp(ctx context.Context) error {
	s, devices := e.Scenario, e.Setup.Watchers()
	if s.CatalogFile != "" {
		return s.errorf("catalog", "the catch-up workload releases programmes of its own, so it takes no catalogue")
	}
	tv, err := media.CatchUp(ctx, media.HomeCatchUp(devices, s.Rounds*devices), e.random(requestStream))
	if err != nil {
		return err
	}
	e.clips, e.Workload, e.Setup.Cold = tv.Clips, e.seated(tv.Workload), true
	e.notef("Catch-up TV releases %d programmes during the run, so caches start empty, and a cache ratio counts all of them.", len(tv.Clips))
	return nil
}

func (e *Experiment) picker() media.Picker {
	s := e.Scenario
	if s.Workload == Drift {
		return media.NewDrift(len(e.clips), s.Zipf, s.DriftShift, s.DriftEvery, e.random(requestStream))
	}
	return media.NewZipf(len(e.clips), s.Zipf, e.random(requestStream))
}

// drawWatched gives a share to the requests that have none. They follow some earlier ones.
func (e *Experiment) drawWatched(requests []media.Request, earlier int) {
	rng := e.random(watchStream)
	for range earlier {
		e.Scenario.Watch.draw(rng)
	}
	for i := range requests {
		share := e.Scenario.Watch.draw(rng)
		if requests[i].Watch == 0 {
			requests[i].Watch = share
		}
	}
}

// drawSeeks gives each request its starting point. The requests follow some earlier ones.
func (e *Experiment) drawSeeks(requests, earlier []media.Request) {
	if e.Scenario.Workload != Seek || e.Scenario.RequestFile != "" {
		return
	}
	s := seek.New(e.Setup.Catalog, e.random(seekStream))
	for _, r := range earlier {
		s.Draw(r.Clip)
	}
	for i := range requests {
		requests[i].Seek = s.Draw(requests[i].Clip)
	}
}
