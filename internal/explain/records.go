package explain

import (
	"slices"

	"homenet/internal/present/wording"
	"homenet/results"
)

// fromRecords explains a request of a standing home by what its devices recorded.
func (e *Explanation) fromRecords(saved *savedRun) error {
	e.Notes = append(e.Notes, "This was a standing home, which cannot be replayed exactly, so this is what it recorded. "+
		"It keeps neither the servers' offers nor what the caches held. `homenet sim` on its scenario.yaml plays the same requests, and explains them in full.")
	e.Cause = "No more than its row was recorded."
	waits := saved.metrics(e.Engine)[e.Policy].LongestWaits
	if i := slices.IndexFunc(waits, func(wait results.LongWait) bool { return wait.Request == e.Request }); i >= 0 {
		e.Cause = wording.WaitCause(waits[i]) + "."
	}
	return nil
}
