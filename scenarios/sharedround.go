package scenarios

import (
	"slices"

	"homenet/results"
	"homenet/units"
)

// sharedRounds returns, for each run, the one round with the most waiting over
// all of them. In a timed trace that is a request, with some that overlapped it.
// They are nil if there is nothing to share.
func (e *Experiment) sharedRounds(runs []*results.Run) []*results.Round {
	rounds := make([]*results.Round, len(e.Strategies))
	if len(runs) < 2 || slices.Contains(runs, nil) {
		return rounds
	}
	from, to := e.hardestRequests(runs)
	if from == to {
		return rounds
	}
	key := int(runs[0].Requests[from].Round)
	if e.Workload.Timed {
		key = from
	}
	for i, run := range runs {
		rounds[i] = run.HardRounds[key]
		if rounds[i] == nil {
			rounds[i] = e.roundWithoutRoutes(run, from, to)
		}
	}
	return rounds
}

// hardestRequests returns the range of requests that sharedRounds is about. It is empty if nobody waited.
func (e *Experiment) hardestRequests(runs []*results.Run) (from, to int) {
	requests := runs[0].Requests
	for _, run := range runs {
		requests = requests[:min(len(requests), len(run.Requests))]
	}
	var most, waited units.Seconds
	start := runs[0].Metrics.WarmUpRequests
	// Until the caches settle, every policy has much the same rounds.
	if settled := e.settlingRequests(runs[0]); settled > start && 2*settled < len(requests) {
		start = settled
		for !e.Workload.Timed && start > 0 && requests[start-1].Round == requests[start].Round {
			start--
		}
	}
	for i := start; i < len(requests); i++ {
		for _, run := range runs {
			if !run.Outcomes[i].Failed {
				waited += run.Outcomes[i].Wait()
			}
		}
		if !e.Workload.Timed && i+1 < len(requests) && requests[i+1].Round == requests[i].Round {
			continue
		}
		if waited > most {
			most, from, to = waited, start, i+1
		}
		waited, start = 0, i+1
	}
	return from, to
}

// roundWithoutRoutes describes requests that went too well for the engine to keep their transfers.
func (e *Experiment) roundWithoutRoutes(run *results.Run, from, to int) *results.Round {
	round := &results.Round{Round: int(run.Requests[from].Round), RoutesUnknown: true}
	if e.Workload.Timed {
		round.Time = run.Requests[from].Time
	}
	for i := from; i < to; i++ {
		request, outcome := run.Requests[i], run.Outcomes[i]
		round.Streams = append(round.Streams, results.Stream{
			Viewer: e.Setup.Name(int(request.Device)), Clip: run.Catalog.Clip(request.Clip).Name,
			Startup: outcome.Startup, Stalled: outcome.Stalled, Failed: outcome.Failed, GaveUp: outcome.GaveUp, Transfers: []results.Transfer{},
			Length: run.Catalog.Start(request.Clip, run.Catalog.Watched(request)) - request.Seek,
		})
	}
	return round
}
