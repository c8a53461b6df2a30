package explain

import (
	"cmp"
	"math"
	"slices"

	"homenet/admission"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/internal/format"
	"homenet/internal/ranges"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// instant is the largest difference of times that admission puts down to rounding.
const instant units.Seconds = 1e-5

// tidy hides the noise of floating point.
func tidy[T ~float64](x T) T { return T(math.Round(float64(x)*1e6)/1e6) + 0 }

// tell puts a story into names.
func (e *Explanation) tell(s *stage, story *sim.Story) {
	v := &story.Viewing
	e.clipRate = s.Catalog.Clip(v.Clip).Rate
	if first := story.Steps[0].Plan; first != nil {
		e.Runs = append(s.runs(first), s.ownRuns(first)...)
		slices.SortStableFunc(e.Runs, func(a, b Run) int { return cmp.Compare(a.From, b.From) })
	}
	for i, step := range story.Steps[1:] {
		change := Change{Time: tidy(step.Time - v.Time), Event: step.Event, Effect: effect(step, v.GaveUp && i == len(story.Steps)-2), Runs: []Run{}}
		if step.Plan != nil {
			change.Runs = s.runs(step.Plan)
		}
		e.Changes = append(e.Changes, change)
	}
	e.Cause = e.cause(story)
	for _, run := range e.Runs {
		if run.OriginWait != nil && run.Added > 0 && slices.ContainsFunc(run.Candidates, func(c Candidate) bool {
			return c.Chosen && units.Seconds(c.Wait) > *run.OriginWait+instant
		}) {
			e.Notes = append(e.Notes, "The origin would have been quicker, but serves only what no device within reach holds; --sources quickest lets it compete.")
			break
		}
	}
	if !slices.ContainsFunc(e.Caches, func(c Cache) bool { return c.EliteBytes > 0 }) && s.Alpha == 0 {
		e.Notes = append(e.Notes, "With α = 0 there is no elite space. To see one, run again with --alpha 0.2.")
	}
}

func refused(plan *admission.Plan) bool { return len(plan.Ticket.Transfers) < len(plan.Runs) }

// runs returns the stretches that a plan had to find servers for.
func (s *stage) runs(plan *admission.Plan) []Run {
	runs, arrival := []Run{}, plan.Request.Arrival
	for i, planned := range plan.Runs {
		run := s.newRun(&plan.Request, planned.Bytes)
		run.Buffered = planned.Buffered
		var booked *admission.Transfer
		if !refused(plan) {
			booked = &plan.Ticket.Transfers[i]
			run.Server, run.Merged = s.Name(booked.Server), booked.Feed != nil
			run.Start, run.End, run.Paths = tidy(booked.Start-arrival), tidy(booked.End-arrival), s.paths(booked.Paths)
			run.Added = tidy(planned.Wait - planned.WaitBefore)
			run.Needed, run.Free, run.Idle = tidy(planned.Needed.Mbps()), tidy(planned.Free.Mbps()), tidy(planned.Idle.Mbps())
			for _, obstacle := range planned.Obstacles {
				run.BlockedBy = append(run.BlockedBy, s.link(obstacle, arrival))
			}
		}
		s.addCandidates(&run, planned.Offers, booked, arrival)
		runs = append(runs, run)
	}
	return runs
}

// ownRuns returns the stretches that the viewer played from its own cache.
func (s *stage) ownRuns(plan *admission.Plan) (runs []Run) {
	request, viewer := &plan.Request, s.Name(plan.Request.Viewer)
	own := ranges.Of(admission.Range{From: s.Catalog.Clip(request.Clip).Rate.Over(request.Start), To: s.Catalog.Offset(request.Clip, request.Blocks)})
	for _, planned := range plan.Runs {
		own = own.Remove(planned.Bytes)
	}
	for _, bytes := range own {
		run := s.newRun(request, bytes)
		run.Server, run.own = viewer, true
		run.Candidates = []Candidate{{Server: viewer, Chosen: true, Verdict: chosen}}
		for _, planned := range plan.Runs {
			if planned.Bytes.From < bytes.From {
				run.Candidates[0].Wait = results.Number(tidy(planned.Wait))
			}
		}
		runs = append(runs, run)
	}
	return runs
}

func (s *stage) newRun(request *admission.Request, bytes admission.Range) Run {
	clip := s.Catalog.Clip(request.Clip)
	run := Run{
		From: tidy(bytes.From.At(clip.Rate)), To: tidy(bytes.To.At(clip.Rate)), Bytes: bytes.Size(),
		Holders: []string{}, Paths: []results.Path{}, Candidates: []Candidate{}, BlockedBy: []Link{},
	}
	for _, holder := range request.Holders {
		if holder.Blocks.Covers(engine.BlocksOf(s.Catalog, request.Clip, bytes)) {
			run.Holders = append(run.Holders, s.Name(holder.Device))
		}
	}
	return run
}

func (s *stage) paths(booked []admission.Path) (paths []results.Path) {
	for _, path := range booked {
		named := results.Path{Mbps: tidy(path.Rate.Mbps())}
		for _, node := range path.Nodes {
			named.Nodes = append(named.Nodes, s.Name(node))
		}
		paths = append(paths, named)
	}
	return paths
}

// chosen is the verdict on the candidate that won.
const chosen = "chosen"

// addCandidates lists the offers for a run. The transfer is nil if the request was refused.
func (s *stage) addCandidates(run *Run, offers []admission.Offer, booked *admission.Transfer, arrival units.Seconds) {
	winner := slices.IndexFunc(offers, func(o admission.Offer) bool {
		return booked != nil && o.Merged == (booked.Feed != nil) && (o.Merged || o.Server == booked.Server)
	})
	for i, offer := range offers {
		if offer.Barred {
			if wait := tidy(offer.Wait); offer.Rate > 0 {
				run.OriginWait = &wait
			}
			continue
		}
		none := results.Undefined()
		c := Candidate{Server: s.Name(offer.Server), Merged: offer.Merged, Wait: none, Start: none, Hops: none, Chosen: i == winner}
		if offer.Merged {
			c.Server = s.Name(s.Network.Gateway)
		}
		if offer.Rate > 0 {
			c.Wait, c.Start, c.Hops = results.Number(tidy(offer.Wait)), results.Number(tidy(offer.Start-arrival)), results.Number(tidy(offer.Hops))
			if offer.Server == linkmodel.Origin && !offer.Merged {
				c.Hops-- // the line
			}
		}
		switch {
		case c.Chosen:
			c.Verdict = chosen
		case winner < 0:
			c.Verdict = "not asked, as the request was refused"
		default:
			c.Verdict = whyLost(offer, offers[winner], run.Buffered)
		}
		run.Candidates = append(run.Candidates, c)
	}
}

// whyLost follows admission's order: the least wait, the earliest start, the fewest hops, the lowest device.
func whyLost(loser, winner admission.Offer, buffered bool) string {
	switch {
	case loser.Rate == 0:
		return "no rate was free"
	case loser.Wait > winner.Wait+instant:
		return "a wait of " + format.Seconds(loser.Wait-winner.Wait) + " more"
	case buffered && loser.Rate < winner.Rate*(1-1e-9):
		return "the same wait, but slower to fill the buffer"
	case loser.Server == linkmodel.Origin:
		return "the same wait, and the origin loses ties"
	case loser.Start > winner.Start:
		return "the same wait, but a later start"
	case loser.Hops > winner.Hops+1e-9:
		return "the same wait, but more hops"
	}
	return "a tie, which goes to the device listed first"
}

func (s *stage) link(obstacle admission.Obstacle, arrival units.Seconds) Link {
	link := Link{
		From: s.Name(obstacle.From), To: s.Name(obstacle.To), Mbps: results.Number(obstacle.Rate.Mbps()), Wait: tidy(obstacle.Wait),
		Streams: []Stream{},
	}
	for _, user := range obstacle.Users {
		if user.ID < 0 {
			continue // a fetch ahead, which gives way to any viewer
		}
		request := s.workload.Requests[user.ID]
		stream := Stream{
			Viewer: s.Name(int(request.Device)), Clip: s.Catalog.Clip(request.Clip).Name, Request: int(user.ID) + 1,
			Start: units.Seconds(math.Inf(1)), Airtime: true, Mbps: tidy(peakRate(user.Transfers).Mbps()),
		}
		for _, t := range user.Transfers {
			stream.Start, stream.End = min(stream.Start, tidy(t.Start-arrival)), max(stream.End, tidy(t.End-arrival))
			stream.Airtime = stream.Airtime && !slices.ContainsFunc(t.Paths, func(path admission.Path) bool { return crosses(path, obstacle.Blame) })
		}
		link.Streams = append(link.Streams, stream)
	}
	return link
}

// peakRate returns the most that the paths of some transfers carry at one time.
func peakRate(transfers []admission.Transfer) (peak units.Rate) {
	for _, beginning := range transfers {
		var rate units.Rate
		for _, t := range transfers {
			for _, path := range t.Paths {
				if at := beginning.Start + instant; t.Start <= at && at < t.End {
					rate += path.Rate
				}
			}
		}
		peak = max(peak, rate)
	}
	return peak
}

func crosses(path admission.Path, link admission.Blame) bool {
	from := slices.Index(path.Nodes, link.From)
	return from >= 0 && from+1 < len(path.Nodes) && path.Nodes[from+1] == link.To
}
