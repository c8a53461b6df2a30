package scenarios

import (
	"context"
	"math/rand/v2"
	"slices"

	"homenet/media"
	"homenet/scenarios/internal/seek"
)

// Each use of the seed has a stream of its own, so that one cannot shift another.
const (
	requestStream = 1
	watchStream   = 2
	seekStream    = 3
)

func (e *Experiment) random(stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(e.Scenario.Seed, stream))
}

// findRequests reads or generates the clips and the requests.
func (e *Experiment) findRequests(ctx context.Context) (err error) {
	s, devices := e.Scenario, e.Setup.Devices()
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
	case tooMany != nil:
		err = tooMany
	case s.Workload == CatchUp:
		err = e.generateCatchUp(ctx)
	default:
		if e.clips == nil {
			e.clips = media.MixedClips(s.Clips, s.BitRates)
		}
		e.Workload = media.Rounds(s.Rounds, devices, e.picker())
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
	if devices := e.Setup.Devices(); rounds > media.MaxRequests/devices {
		return e.Scenario.errorf(key, "%d rounds of %d devices are over the limit of %d requests", rounds, devices, media.MaxRequests)
	}
	return nil
}

func (e *Experiment) readRequests() error {
	s := e.Scenario
	trace, err := media.ReadRequests(s.RequestFile, media.TraceOptions{
		Devices: e.names.Names(), Clips: e.allClips(), Seed: s.Seed, Successors: true,
		Columns: s.Columns, DateOrder: s.DateOrder, Decimal: s.Decimal, Encoding: s.Encoding,
	})
	if err != nil {
		return err
	}
	e.useClips(trace.Clips)
	e.Workload, e.fromFile = trace.Workload, trace.Workload
	e.keepFileNotes(trace.Notes, s.RequestFile)
	return nil
}

// keepFileNotes shows a reader's notes, and saves them with the clean copy of its file.
func (e *Experiment) keepFileNotes(notes []string, path string) {
	notes = withoutFolders(notes, path)
	e.fileNotes, e.Notes = append(e.fileNotes, notes...), append(e.Notes, notes...)
}

func (e *Experiment) generateCatchUp(ctx context.Context) error {
	s, devices := e.Scenario, e.Setup.Devices()
	if s.CatalogFile != "" {
		return s.errorf("catalog", "the catch-up workload releases programmes of its own, so it takes no catalogue")
	}
	tv, err := media.CatchUp(ctx, media.HomeCatchUp(devices, s.Rounds*devices), e.random(requestStream))
	if err != nil {
		return err
	}
	e.clips, e.Workload, e.Setup.Cold = tv.Clips, tv.Workload, true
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
