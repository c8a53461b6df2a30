package domical

import (
	"context"
	"slices"

	"homenet/internal/input"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
	"homenet/studies"
	"homenet/units"
)

// batches is how many stretches of rounds a run is cut into, so that a home
// with one replication still has intervals for its latency.
const batches = 20

// leastRounds leaves every batch some rounds after a warm-up.
const leastRounds = 3 * batches

// maxRequests is the most that the study may play, which takes about an hour of one core.
const maxRequests = 2e9

// measurement is what a trial found. Each field has a value for every
// replication; with a lone one, latency has a value for every batch.
type measurement struct {
	latency      []float64 // seconds, of the requests that did not fail
	availability []float64 // per cent of the clips
	failed       []float64 // per cent of the requests
	lineWait     []float64 // the seconds of latency that were due to the broadband line
	originGB     []float64 // a request
	// senderLead is the hit ratio of the device with the greatest total outgoing
	// rate, less the highest of the others, in points.
	senderLead []float64
}

func (m *measurement) fields() []*[]float64 {
	return []*[]float64{&m.latency, &m.availability, &m.failed, &m.lineWait, &m.originGB, &m.senderLead}
}

// average returns the mean of measurements of one shape, value by value.
func average(all []measurement) measurement {
	var sum measurement
	for f, field := range sum.fields() {
		*field = make([]float64, len(*all[0].fields()[f]))
		for _, m := range all {
			for i, value := range *m.fields()[f] {
				(*field)[i] += value / float64(len(all))
			}
		}
	}
	return sum
}

// replicated keeps one value of each replication, or all of a lone one.
func replicated(all []measurement) measurement {
	if len(all) == 1 {
		return all[0]
	}
	var joined measurement
	for f, field := range joined.fields() {
		for _, m := range all {
			*field = append(*field, mean(*m.fields()[f]))
		}
	}
	return joined
}

// simulation is one run. Homes that need the same one share it.
type simulation struct {
	site
	trial
}

// newSimulation leaves DCOORD's rule out where it can have no effect.
func newSimulation(at site, t trial) simulation {
	at.owned = at.owned && t.policy == dcoord
	return simulation{at, t}
}

func (d *design) played(s simulation) (rounds int) {
	if s.unabridged {
		return d.rounds
	}
	return s.rounds
}

// simulate fills in every home's measurements.
func (d *design) simulate(ctx context.Context, options studies.Options) error {
	var plan []simulation
	place, requests := map[simulation]int{}, 0.0
	for _, h := range d.allHomes() {
		for _, t := range h.trials() {
			for _, at := range slices.Concat(h.replications...) {
				s := newSimulation(at, t)
				if _, planned := place[s]; !planned {
					place[s], plan = len(plan), append(plan, s)
					requests += float64(d.played(s) * len(h.devices))
				}
			}
		}
	}
	if requests > maxRequests {
		return input.Errorf("", 0, "these settings play %.1f billion requests, and the limit is %v billion; "+
			"lower --rounds, --replications, --orders, --short-rounds or --households",
			requests/1e9, maxRequests/1e9)
	}
	found, err := studies.Map(ctx, options, len(plan), func(ctx context.Context, i int) (measurement, error) {
		return d.play(ctx, plan[i])
	})
	if err != nil {
		return err
	}
	for _, h := range d.allHomes() {
		h.gather(func(s simulation) measurement { return found[place[s]] })
	}
	return nil
}

func (h *home) gather(outcome func(simulation) measurement) {
	h.found = map[trial]measurement{}
	for _, t := range h.trials() {
		var replications []measurement
		for _, sites := range h.replications {
			var turns []measurement
			for _, at := range sites {
				turns = append(turns, outcome(newSimulation(at, t)))
			}
			replications = append(replications, average(turns))
		}
		h.found[t] = replicated(replications)
	}
}

func (d *design) scenario(s simulation) *scenarios.Scenario {
	scenario, links := scenarios.Default(), d.matrix
	if s.household != 0 {
		links = linkmodel.Generate(d.matrix.Len(), s.household)
	}
	if s.levelled {
		links = links.Scaled(float64(totalRate(d.matrix) / totalRate(links)))
	}
	scenario.Matrix, scenario.Gateway, scenario.Broadband = links, links.Name(s.gateway), units.Rate(s.broadband)*units.Mbps
	scenario.Policies, scenario.Clips, scenario.Rounds, scenario.Seed = []string{s.policy}, d.clips, d.played(s), s.seed
	scenario.LinkScale, scenario.Alpha, scenario.Zipf, scenario.CacheRatio = s.scale, s.alpha, s.zipf, s.ratio
	scenario.Elite = s.elite.String()
	if s.radio {
		scenario.Medium, scenario.CollisionCost = linkmodel.Radio, s.collisionCost
	}
	if s.owned {
		scenario.DcoordDemotes = ownedRule
	}
	if scenario.Ranking = s.ranking; s.ranking == linkmodel.AtRandom {
		scenario.RankingSeed = orderSeed(links, s)
	}
	if s.accessPoint != relayed {
		scenario.Routing, scenario.AccessPoint = scenarios.AccessPoint, links.Name(s.accessPoint)
	}
	return scenario
}

func (d *design) play(ctx context.Context, s simulation) (measurement, error) {
	scenario := d.scenario(s)
	experiment, err := scenario.Build(ctx)
	if err != nil {
		return measurement{}, err
	}
	result, err := experiment.Simulate(ctx, scenarios.Options{Jobs: 1})
	if err != nil {
		return measurement{}, err
	}
	run := result.Sim[0]
	m, requests := run.Metrics, float64(run.Metrics.Requests)
	lineShare := 0.0
	for _, link := range m.LinkUse {
		if link.From == results.OriginName && link.WaitShare.Defined() {
			lineShare = float64(link.WaitShare)
		}
	}
	latency := batchMeans(run.Outcomes)
	if d.played(s) < d.rounds {
		latency = extrapolate(run.Outcomes, d.rounds*d.matrix.Len())
	}
	return measurement{
		latency:      latency,
		availability: []float64{100 * float64(m.Availability)},
		failed:       []float64{100 * float64(m.Failed) / requests},
		lineWait:     []float64{lineShare * mean(latency)},
		originGB:     []float64{float64(m.OriginBytes) / float64(units.GB) / requests},
		senderLead:   []float64{senderLead(scenario.Matrix, m.Devices)},
	}, nil
}

// batchMeans cuts the requests that played into batches. Each is weighted by
// its size, so that the batches' mean is exactly that of the run.
func batchMeans(outcomes []results.Outcome) []float64 {
	means, played := make([]float64, batches), 0.0
	for i, outcome := range outcomes {
		if !outcome.Failed {
			means[i*batches/len(outcomes)] += float64(outcome.Startup)
			played++
		}
	}
	for b := range means {
		means[b] *= batches / played // the gateway's own requests always play
	}
	return means
}

// extrapolate estimates the batch means of a longer run from a short one. All
// caches start with the same clips, and the long waits until they differ would
// rule a short run. So its first third counts once, and the rest stands for all
// the requests that follow. Each value joins a batch of each part, so that the
// interval has the noise of both.
func extrapolate(outcomes []results.Outcome, requests int) []float64 {
	warmUp := len(outcomes) / 3
	weight, early := float64(warmUp)/float64(requests), batchMeans(outcomes[:warmUp])
	means := batchMeans(outcomes[warmUp:])
	for b := range means {
		means[b] = weight*early[b] + (1-weight)*means[b]
	}
	return means
}

func outgoingRates(links *linkmodel.Matrix) []units.Rate {
	outgoing := make([]units.Rate, links.Len())
	for from := range outgoing {
		for to := range outgoing {
			outgoing[from] += links.Rate(from, to)
		}
	}
	return outgoing
}

func totalRate(links *linkmodel.Matrix) (total units.Rate) {
	for _, rate := range outgoingRates(links) {
		total += rate
	}
	return total
}

func senderLead(links *linkmodel.Matrix, devices []results.DeviceMetrics) float64 {
	outgoing, hits := outgoingRates(links), make([]float64, len(devices))
	for id, device := range devices {
		hits[id] = 100 * float64(device.HitRatio)
	}
	best := slices.Index(outgoing, slices.Max(outgoing))
	return hits[best] - slices.Max(slices.Concat(hits[:best], hits[best+1:]))
}
