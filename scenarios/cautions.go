package scenarios

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"homenet/media"
	"homenet/results"
	"homenet/scenarios/internal/round"
	"homenet/units"
)

const (
	// settlingFills is how many times their own size the caches must be asked for before
	// a policy has shaped them. On uk1x that is about 300 rounds, where the wait levels off.
	settlingFills = 4
	// A request file of fewer than leastJudged requests is an example, and nobody takes it for a steady state.
	leastJudged = 100
)

// warnings says why a result's figures may mislead, and what would help.
func (e *Experiment) warnings(result *Result) []string {
	var warnings []string
	if small := e.smallCaches(longestRun(slices.Concat(result.Sim, result.Live))); small != "" {
		warnings = append(warnings, small)
	} else if warmUp := e.mostlyWarmUp(result.Sim); warmUp != "" {
		warnings = append(warnings, warmUp)
	}
	for _, warning := range []string{
		e.allAtTheGateway(result.Sim), e.viewersWhoAreOut(), e.fewMakeTheMean(result.Sim), e.noSuccessors(), e.noRoomAhead(),
	} {
		if warning != "" {
			warnings = append(warnings, warning)
		}
	}
	return append(warnings, e.Scenario.idleWarnings()...)
}

// longestRun returns the run with the most requests, which is an empty one if there is none.
func longestRun(runs []*results.Run) *results.Run {
	longest := &results.Run{}
	for _, run := range runs {
		if run != nil && len(run.Requests) > len(longest.Requests) {
			longest = run
		}
	}
	return longest
}

// playedSize returns about how many bytes a request plays.
func playedSize(catalog *media.Catalog, r media.Request) units.Bytes {
	size := catalog.Offset(r.Clip, catalog.Watched(r))
	if r.Seek > 0 {
		size -= units.Bytes(float64(catalog.Offset(r.Clip, catalog.Blocks(r.Clip))) * float64(r.Seek/catalog.Clip(r.Clip).Length))
	}
	return size
}

// smallCaches warns if most requests play more than the largest cache can hold.
// A home with no cache at all is a baseline, and needs no warning.
func (e *Experiment) smallCaches(run *results.Run) string {
	var cache units.Bytes
	for _, storage := range e.Setup.Storage {
		cache = max(cache, storage.Total-storage.Private)
	}
	unfit, least, most := 0, units.Bytes(math.MaxInt64), units.Bytes(0)
	for _, request := range run.Requests {
		if size := playedSize(run.Catalog, request); size > cache {
			unfit, least, most = unfit+1, min(least, size), max(most, size)
		}
	}
	if cache == 0 || 2*unfit <= len(run.Requests) {
		return ""
	}
	const suggestedClips = 10
	return fmt.Sprintf("The caches are too small for the clips: none holds more than %v, and %.0f%% of the requests play %v or more. "+
		"The policies can keep only parts of those, or nothing, and may tie for that reason. Give a larger --cache-size, such as %.0fGB.",
		cache, 100*float64(unfit)/float64(len(run.Requests)), least, round.Up(suggestedClips*float64(most)/float64(units.GB)))
}

// mostlyWarmUp warns if the time before the caches settle holds over half of
// the measured requests, or over half of some policy's waiting.
func (e *Experiment) mostlyWarmUp(runs []*results.Run) string {
	run, generated := longestRun(runs), e.Scenario.RequestFile == ""
	if len(run.Requests) == 0 || !generated && len(run.Requests) < leastJudged {
		return ""
	}
	// The rounded figure is the one judged by, so that taking the advice ends the warning.
	perRound := e.requestsPerRound(run)
	rounds := oneDigit(int(math.Ceil(float64(e.settlingRequests(run)) / perRound)))
	settling := int(float64(rounds) * perRound)
	misled := false
	for i, other := range runs {
		// A policy that is placed in advance starts as it means to go on.
		misled = misled || other != nil && e.Strategies[i].Preload == nil && mostlyBefore(other, settling)
	}
	if !misled {
		return ""
	}
	text := fmt.Sprintf("The run is mostly warm-up: the caches need about %d rounds to settle, and "+
		"until then the waits say more of how they started than of the policies. ", rounds)
	if e.Workload.Timed {
		text += fmt.Sprintf("A round here is %d requests. ", e.Setup.Watchers())
	}
	switch {
	case len(e.Setup.Events) > 0 && e.Continues() && e.Setup.Events[0].Round < rounds:
		return text + fmt.Sprintf("To rank the policies, give more --rounds and --warm-up %d, and move the events after that round.",
			rounds)
	case 2*settling <= len(run.Requests):
		return text + fmt.Sprintf("Give --warm-up %d to leave those rounds out of the figures.", rounds)
	case e.Scenario.generates(People):
		return text + "Give more --days or smaller caches; --warm-up N leaves the first N rounds out of the figures."
	case e.Continues():
		return text + fmt.Sprintf("Give --rounds %d, and --warm-up %d to leave those rounds out of the figures.", 10*rounds, rounds)
	}
	return text + fmt.Sprintf("There are only %.0f. Use more requests or a smaller --cache-size; "+
		"--warm-up N leaves the first N rounds out of the figures.",
		float64(len(run.Requests))/perRound)
}

// oneDigit rounds a positive number to one significant digit.
func oneDigit(n int) int {
	decade := math.Pow10(len(strconv.Itoa(n)) - 1)
	return int(math.Round(float64(n)/decade) * decade)
}

// settlingRequests returns how many requests ask for settlingFills times what the caches can hold.
// It may be more than the run has.
func (e *Experiment) settlingRequests(run *results.Run) int {
	var caches, asked float64
	for _, storage := range e.Setup.Storage {
		caches += float64(min(storage.Total-storage.Private, run.Catalog.Size()))
	}
	for i, request := range run.Requests {
		if asked >= settlingFills*caches {
			return i
		}
		asked += float64(playedSize(run.Catalog, request))
	}
	return int(min(float64(len(run.Requests))*settlingFills*caches/max(asked, 1), math.MaxInt32))
}

func (e *Experiment) requestsPerRound(run *results.Run) float64 {
	if e.Workload.Timed {
		return float64(e.Setup.Watchers())
	}
	rounds := run.Requests[len(run.Requests)-1].Round - run.Requests[0].Round + 1
	return float64(len(run.Requests)) / float64(rounds)
}

// mostlyBefore reports whether viewers waited, and over half of a run's measured
// requests or of their waiting came before the request at some index.
func mostlyBefore(run *results.Run, index int) bool {
	first := run.Metrics.WarmUpRequests
	var early, all units.Seconds
	for i := first; i < len(run.Outcomes); i++ {
		if !run.Outcomes[i].Failed {
			all += run.Outcomes[i].Wait()
		}
		if i < index {
			early = all
		}
	}
	return all > 0 && (2*(index-first) > len(run.Outcomes)-first || 2*early > all)
}
