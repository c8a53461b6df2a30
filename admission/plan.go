package admission

import (
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// afterAll is later than any booking.
const afterAll units.Seconds = 1e100

// Plan is how a request came by its ticket.
type Plan struct {
	Request Request
	Ticket  Ticket
	// Runs are the stretches that the viewer lacks, one for each of the ticket's
	// transfers. If the request was refused, there are runs but no transfers.
	Runs []PlannedRun
}

// PlannedRun is what was weighed for one stretch of a clip.
type PlannedRun struct {
	Bytes    Range
	Buffered bool // it must all arrive before playback begins
	// WaitBefore is the wait for the earlier runs, and Wait that with this one too.
	WaitBefore, Wait units.Seconds
	Offers           []Offer // none if nobody can reach the viewer

	// If the run made the wait longer, it Needed a rate to start at once and add
	// nothing, but only so much was Free from the chosen server. Idle is what
	// would have been free with nothing booked, up to Needed.
	Needed, Free, Idle units.Rate
	Obstacles          []Obstacle
}

// Offer is the best that one server could do for a run.
type Offer struct {
	Server int
	Merged bool // the gateway would pass on another stream's fetch, in the origin's place
	// Barred marks what the origin would have offered, had the rule on Sources let it compete.
	Barred      bool
	Wait, Start units.Seconds
	Rate        units.Rate // 0 if no rate could be found
	Hops        float64    // the links that a byte crosses, on average
}

// Obstacle is a link that held a run back.
type Obstacle struct {
	Blame
	Rate units.Rate
	// Users are the tickets that stood in the way, with only their transfers and
	// paths that took the link or its airtime. The request's own may be one.
	Users []Ticket
}

// watcher follows the planning of one ticket.
type watcher struct {
	id   TicketID
	hear func(Plan)
	runs []PlannedRun
}

// Watch calls hear with each plan that is made for a ticket. Admit may make several, and books the last. Watching changes no decision.
func (c *Controller) Watch(id TicketID, hear func(Plan)) {
	c.planner.watcher = &watcher{id: id, hear: hear}
}

func (p *planner) watches(request *Request) bool {
	return p.watcher != nil && p.watcher.id == request.ID
}

// tell hands the watcher the plan that has just been made.
func (p *planner) tell(request *Request, ticket Ticket) {
	plan := Plan{Request: *request, Ticket: ticket, Runs: p.watcher.runs}
	plan.Request.Holders = slices.Clone(request.Holders)
	for i, holder := range request.Holders {
		plan.Request.Holders[i].Blocks = slices.Clone(holder.Blocks)
	}
	for _, unplanned := range p.runs[len(plan.Runs):] {
		r := PlannedRun{Bytes: unplanned.bytes, Buffered: unplanned.buffered}
		for _, server := range unplanned.servers {
			r.Offers = append(r.Offers, Offer{Server: server})
		}
		plan.Runs = append(plan.Runs, r)
	}
	p.watcher.runs = nil
	p.watcher.hear(plan)
}

// noteOffers asks each server on its own, since the real search drops a server as soon as it cannot win.
func (p *planner) noteOffers(request *Request, r *run, wait units.Seconds) {
	planned := PlannedRun{Bytes: r.bytes, Buffered: r.buffered, WaitBefore: wait, Wait: wait}
	servers := slices.Clone(r.servers)
	if servers[0] != linkmodel.Origin && p.reaches(linkmodel.Origin, request.Viewer) {
		servers = append(servers, linkmodel.Origin)
	}
	for i, server := range servers {
		alone := *r
		alone.servers = servers[i : i+1]
		byHolders := *request
		byHolders.Sources = Holders
		best, _ := p.chooseSource(&byHolders, &alone, wait)
		planned.Offers = append(planned.Offers, Offer{
			Server: server, Merged: best.feed != nil, Barred: i >= len(r.servers) && request.Sources != Quickest,
			Wait: max(best.wait, wait), Start: best.window.from, Rate: best.rate, Hops: best.hops,
		})
	}
	p.watcher.runs = append(p.watcher.runs, planned)
}

// noteObstacles follows assignBlame, which has just added the given blame.
func (p *planner) noteObstacles(request *Request, r *run, best choice, wait units.Seconds, blamed []Blame) {
	planned := &p.watcher.runs[len(p.watcher.runs)-1]
	planned.Wait = best.wait
	if best.waitsForFeed(request, r) || len(blamed) == 0 {
		return
	}
	inTime, need := r.need(request, best, wait)
	planned.Needed, planned.Free = need, max(p.router.find(best.server, request.Viewer, need, inTime), 0)
	planned.Idle = p.router.find(best.server, request.Viewer, need, window{afterAll, 2 * afterAll})

	// What kept the run from starting sooner stood in its way, and so did what then slowed it.
	contested := window{inTime.from, max(inTime.to, best.window.from)}
	if best.wait > r.leastWait(best.window.from-request.Arrival, wait)+instant {
		contested.to = max(contested.to, best.window.to)
	}
	booked := append(slices.Clone(p.backlog.entries), entry{Ticket: Ticket{ID: request.ID, Arrival: request.Arrival, Transfers: p.transfers}})
	for _, blame := range blamed {
		planned.Obstacles = append(planned.Obstacles, Obstacle{
			Blame: blame, Rate: p.network.Rate(blame.From, blame.To), Users: p.users(blame.From, blame.To, contested, booked),
		})
	}
}

// users returns the parts of some tickets that compete with a link during a window.
func (p *planner) users(from, to int, w window, booked []entry) (users []Ticket) {
	contested := map[int]bool{}
	p.router.demands(Path{Nodes: []int{from, to}, Rate: 1}, func(link int, _, _ units.Rate) { contested[link] = true })
	elsewhere := func(path Path) bool {
		competes := false
		p.router.demands(path, func(link int, _, _ units.Rate) { competes = competes || contested[link] })
		return !competes
	}
	for _, e := range booked {
		user := Ticket{ID: e.ID, Arrival: e.Arrival}
		for _, t := range e.Transfers {
			if e.gone || t.End <= w.from+instant || t.Start >= w.to-instant {
				continue
			}
			if t.Paths = slices.DeleteFunc(slices.Clone(t.Paths), elsewhere); len(t.Paths) > 0 {
				user.Transfers = append(user.Transfers, t)
			}
		}
		if len(user.Transfers) > 0 {
			users = append(users, user)
		}
	}
	return users
}
