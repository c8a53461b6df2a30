// Package wording puts a run's results into sentences and tables, so that the
// terminal and the report say the same thing.
package wording

import (
	"encoding/json"
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/results"
	"homenet/units"
)

// Yardstick names the policy that is told the true popularity. It is shown
// beside the others but never ranked among them.
const Yardstick = "oracle"

// rankingRequests is how many live requests a policy needs before they rank it.
const rankingRequests = 1000

// Entry is one policy's figures from one engine.
type Entry struct {
	Name string
	*results.Metrics
}

// Side is all that one engine measured.
type Side struct {
	Engine      results.Engine
	Entries     []Entry // in the summary's order
	comparisons []results.Comparison
	impatient   bool // the viewers have a patience, whether or not any gave up
}

// Digest is a summary, sorted by engine.
type Digest struct {
	*results.Summary
	Sim, Live Side
}

// Of returns the digest of a summary.
func Of(summary *results.Summary) Digest {
	d := Digest{Summary: summary, Sim: Side{Engine: results.SimEngine}, Live: Side{Engine: results.LiveEngine}}
	for _, policy := range summary.Policies {
		if policy.Sim != nil {
			sim := *policy.Sim
			sim.FillIn()
			d.Sim.Entries = append(d.Sim.Entries, Entry{policy.Name, &sim})
		}
		if policy.Live != nil {
			live := *policy.Live
			live.FillIn()
			if live.Live == nil {
				live.Live = &results.Live{}
			}
			d.Live.Entries = append(d.Live.Entries, Entry{policy.Name, &live})
		}
	}
	d.Sim.comparisons, d.Live.comparisons = summary.Comparisons, summary.Comparisons
	d.Sim.impatient = d.scenarioHas("patience")
	d.Live.impatient = d.Sim.impatient
	return d
}

// scenarioHas reports whether the saved scenario has a key. It leaves out the optional ones that are off.
func (d Digest) scenarioHas(key string) bool {
	var keys map[string]json.RawMessage
	return json.Unmarshal(d.Scenario, &keys) == nil && keys[key] != nil
}

// Main returns the side whose figures are shown in full: the simulator's, if it ran.
func (d Digest) Main() Side {
	if len(d.Sim.Entries) > 0 {
		return d.Sim
	}
	return d.Live
}

// Ranks reports whether the side's figures may rank policies. Live ones may
// only after a long run on the virtual clock.
func (s Side) Ranks() bool {
	return s.Engine == results.SimEngine || !slices.ContainsFunc(s.Entries, func(e Entry) bool {
		return e.Clock != "virtual" || e.Requests < rankingRequests
	})
}

// has reports whether something is true of any of the side's policies.
func (s Side) has(test func(Entry) bool) bool { return slices.ContainsFunc(s.Entries, test) }

// Failures reports whether any request failed.
func (s Side) Failures() bool { return s.has(func(e Entry) bool { return e.Failed > 0 }) }

// Adjective is the word for the side's requests.
func (s Side) Adjective() string {
	if s.Engine == results.SimEngine {
		return "simulated"
	}
	return "live"
}

// requests says how many requests each policy got.
func (s Side) requests(noun string) string {
	var counts []int
	for _, e := range s.Entries {
		counts = append(counts, e.Requests)
	}
	if len(counts) == 0 {
		return "no " + noun + "s"
	}
	return perPolicy(counts, noun)
}

// perPolicy prints a count for each policy, as a range if they differ.
func perPolicy(counts []int, noun string) string {
	if len(counts) > 1 {
		return countRange(counts, noun) + " a policy"
	}
	return countRange(counts, noun)
}

func countRange(counts []int, noun string) string {
	least, most := slices.Min(counts), slices.Max(counts)
	if least == most {
		return format.Counted(most, noun)
	}
	return format.Count(least) + " to " + format.Count(most) + " " + noun + "s"
}

// Warnings are what a reader must know before trusting the figures.
func (d Digest) Warnings() []string {
	var warnings []string
	if !d.Complete {
		warnings = append(warnings, "Incomplete: the run stopped early. The figures cover only the requests that had finished, "+
			"and policies are compared on those that both played.")
	}
	warnings = append(warnings, d.Summary.Warnings...)
	if unreachable := d.unreachable(); unreachable != "" {
		warnings = append(warnings, unreachable)
	}
	if d.Main().overloaded() {
		warnings = append(warnings, "The home is overloaded: under every policy, most viewers wait for over two hours. "+
			"Video is asked for faster than the links can bring it, so the figures measure the queue more than the caches.")
	}
	for _, side := range []Side{d.Sim, d.Live} {
		if failures := side.failures(); failures != "" {
			warnings = append(warnings, failures)
		}
		if unequal := side.unequalFailures(); unequal != "" {
			warnings = append(warnings, unequal)
		}
	}
	if slices.ContainsFunc(slices.Concat(d.Sim.Entries, d.Live.Entries), Entry.stallsUnpaired) {
		warnings = append(warnings, "These results were saved with only the total of their stalls. The mean waits include it, "+
			"the intervals are widened by the most that it could add, and the wait's percentiles are unknown. "+
			"Run the scenario again to get them.")
	}
	for _, e := range d.Live.Entries {
		for _, warning := range e.Warnings {
			if warning = "Live run: " + warning; !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
	}
	return warnings
}

func (s Side) overloaded() bool {
	return len(s.Entries) > 0 && !slices.ContainsFunc(s.Entries, func(e Entry) bool { return !(units.Seconds(e.Wait.P50) > 2*units.Hour) })
}

func (s Side) failures() string {
	var counts, named []string
	for _, e := range s.Entries {
		if e.Failed > 0 {
			count := format.Count(e.Failed) + " of " + format.Count(e.Requests)
			counts, named = append(counts, count), append(named, count+" under "+e.Name)
		}
	}
	if len(counts) == 0 {
		return ""
	}
	if len(counts) > 1 && len(counts) == len(s.Entries) && len(slices.Compact(counts)) == 1 {
		named = []string{counts[0] + " under each policy"}
	}
	return fmt.Sprintf("Of the %s requests, %s failed: %s. The waits leave them out.", s.Adjective(), format.List(named), s.whyFailed())
}

// whyFailed gives the cause of the failures in a clause.
func (s Side) whyFailed() string {
	const switchedOff, unserved = "the viewer's own device was off or away", "nobody could serve the viewer"
	var off []int
	for _, e := range s.Entries {
		off = append(off, e.SwitchedOff)
	}
	switch {
	case s.has(Entry.causeUnrecorded):
		return "either " + switchedOff + ", or " + unserved + " (these results do not record which)"
	case !s.has(func(e Entry) bool { return e.SwitchedOff > 0 }):
		return unserved
	case !s.has(func(e Entry) bool { return e.SwitchedOff < e.Failed }):
		return switchedOff
	}
	return fmt.Sprintf("in %s %s, and in the rest %s", perPolicy(off, "case"), switchedOff, unserved)
}

// causeUnrecorded reports whether the entry has failures, but was saved before SwitchedOff was.
// That key is left out when it is 0, so the sign is the lack of LocalStartRatio, which is as new.
func (e Entry) causeUnrecorded() bool {
	return e.Failed > 0 && e.SwitchedOff == 0 && !e.LocalStartRatio.Defined()
}

// unequalFailures says where two policies failed different requests, or is "".
func (s Side) unequalFailures() string {
	const mostNamed = 3
	var pairs []string
	for _, c := range s.comparisons {
		if c.Engine != s.Engine {
			continue
		}
		if c.FailedOnlyA > 0 {
			pairs = append(pairs, fmt.Sprintf("%s failed %s that %s played", c.A, format.Count(c.FailedOnlyA), c.B))
		}
		if c.FailedOnlyB > 0 {
			pairs = append(pairs, fmt.Sprintf("%s failed %s that %s played", c.B, format.Count(c.FailedOnlyB), c.A))
		}
	}
	if len(pairs) == 0 || s.GaveUp() { // the share that ranks the policies then counts the failures
		return ""
	}
	if len(pairs) > mostNamed {
		pairs = append(pairs[:mostNamed], "so on")
	}
	return fmt.Sprintf("The policies failed different %s requests: %s. Two policies are compared only on the requests that both played, "+
		"so the quicker one may have served fewer viewers.", s.Adjective(), format.List(pairs))
}
