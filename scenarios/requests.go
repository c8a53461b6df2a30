package scenarios

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"homenet/engine/emu"
	"homenet/media"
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
		e.clips = catalog.Clips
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
		Devices: e.names.Names(), Clips: e.clips, Seed: s.Seed,
		Columns: s.Columns, DateOrder: s.DateOrder, Decimal: s.Decimal, Encoding: s.Encoding,
	})
	if err != nil {
		return err
	}
	e.clips, e.Workload, e.fromFile = trace.Clips, trace.Workload, trace.Workload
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
	for i := -earlier; i < len(requests); i++ {
		if share := e.Scenario.Watch.draw(rng); i >= 0 && requests[i].Watch == 0 {
			requests[i].Watch = share
		}
	}
}

// How many requests the default live rounds make: enough to check the model on
// the wall clock, and to rank policies on the virtual one.
const (
	wallLiveRequests    = 24
	virtualLiveRequests = 3000
)

func (e *Experiment) defaultLiveRounds() int {
	requests := wallLiveRequests
	if emu.Clock(e.Scenario.Clock) == emu.Virtual {
		requests = virtualLiveRequests
	}
	return (requests + e.Setup.Devices() - 1) / e.Setup.Devices()
}

// checkLiveRounds needs no default, since that is always within the limit.
func (e *Experiment) checkLiveRounds() error {
	if !e.Continues() {
		return nil
	}
	return e.checkRounds("live-rounds", e.Scenario.LiveRounds)
}

// Continues reports whether real peers take over the simulator's caches and
// play further rounds. If not, they replay the first requests from the start.
func (e *Experiment) Continues() bool {
	return e.Scenario.RequestFile == "" && e.Scenario.Workload != CatchUp
}

// LiveWorkload returns the requests for real peers. Their rounds count from 0.
func (e *Experiment) LiveWorkload() (media.Workload, error) {
	s, devices := e.Scenario, e.Setup.Devices()
	if !e.Continues() {
		return media.Workload{Requests: e.Workload.Requests[:min(s.LiveRequests, len(e.Workload.Requests))], Timed: e.Workload.Timed}, nil
	}
	if err := e.checkLiveRounds(); err != nil {
		return media.Workload{}, err
	}
	picker := e.picker()
	for range e.Workload.Requests {
		picker.Pick()
	}
	live := media.Rounds(cmp.Or(s.LiveRounds, e.defaultLiveRounds()), devices, picker)
	e.drawWatched(live.Requests, len(e.Workload.Requests))
	e.drawSeeks(live.Requests, e.Workload.Requests)
	return live, nil
}
