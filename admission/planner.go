package admission

import (
	"homenet/linkmodel"
	"homenet/units"
)

// shortestBurst is the least time that a run of the start-up buffer takes, so
// that its rate is finite even on an unlimited line.
const shortestBurst = 10 * instant

// planner chooses and books the transfers of one request at a time. Its slices
// and callbacks are reused, because this is the simulator's inner loop.
type planner struct {
	*Controller
	runs    []run
	servers []int
	origin  []int // the origin alone, as a list of servers

	openings []units.Seconds // for each server of a search, the next start worth trying

	transfers []Transfer
	paths     []Path
	blame     []Blame
	chosen    choice
	watcher   *watcher // nil unless a ticket is being explained

	transferSlab slab[Transfer]
	pathSlab     slab[Path]
	nodeSlab     slab[int]
	blameSlab    slab[Blame]

	onPath    func(nodes []int, rate units.Rate)
	onDemand  func(link int, rate, capacity units.Rate)
	onCutLink func(from, to int, weight float64)
}

func (p *planner) init(c *Controller) {
	p.Controller, p.origin = c, []int{linkmodel.Origin}
	p.onDemand = func(link int, rate, _ units.Rate) {
		p.calendar.book(link, rate, p.chosen.window.from, p.chosen.window.to)
	}
	p.onPath = func(nodes []int, rate units.Rate) {
		path := Path{Nodes: p.nodeSlab.clone(nodes), Rate: rate}
		p.paths = append(p.paths, path)
		p.router.demands(path, p.onDemand)
	}
	p.onCutLink = func(from, to int, weight float64) {
		p.blame = append(p.blame, Blame{From: from, To: to, Wait: units.Seconds(weight)})
	}
}

func (p *planner) plan(request *Request) (Ticket, bool) {
	if !p.cutRuns(request) {
		return Ticket{}, false
	}
	if len(request.Feeds) > 0 {
		p.cutAtFeeds(request)
	}
	p.transfers, p.blame = p.transfers[:0], p.blame[:0]
	if splitter, ok := p.router.(pathSplitter); ok {
		splitter.keepToOnePath(request.OnePath)
	}
	wait, watched := request.Waited, p.watches(request)
	for i := range p.runs {
		r := &p.runs[i]
		if watched {
			p.noteOffers(request, r, wait)
		}
		best, current := p.chooseSource(request, r, wait)
		if best.rate == 0 {
			// Only links too slow to tell from rounding get here.
			p.rebook(request.Now)
			return Ticket{}, false
		}
		if best.wait > wait {
			earlier := len(p.blame)
			p.assignBlame(request, r, best, wait)
			if watched {
				p.noteObstacles(request, r, best, wait, p.blame[earlier:])
			}
			wait, current = best.wait, false
		}
		if best.feed != nil && best.server == request.Viewer {
			p.bookAtGateway(r, best)
			continue
		}
		if !current {
			p.router.find(best.server, request.Viewer, best.rate, best.window)
		}
		p.book(r, best)
	}
	return Ticket{
		ID: request.ID, Arrival: request.Arrival, Wait: wait,
		Transfers: p.transferSlab.clone(p.transfers), Blame: p.blameSlab.clone(p.blame),
	}, true
}

// assignBlame shares the extra wait among the links that stop the chosen
// server from sending the run in time if it starts at once.
func (p *planner) assignBlame(request *Request, r *run, best choice, wait units.Seconds) {
	inTime, need := r.need(request, best, wait)
	if best.waitsForFeed(request, r) {
		p.blame = append(p.blame, Blame{From: linkmodel.Origin, To: best.server, Wait: best.wait - wait})
		return
	}
	if best.server == request.Viewer || p.router.find(best.server, request.Viewer, need, inTime) >= need*(1-1e-11) {
		return // a resumed run that is late only because the fault came late
	}
	first := len(p.blame)
	p.router.bottleneck(p.onCutLink)
	var total units.Seconds
	for _, b := range p.blame[first:] {
		total += b.Wait
	}
	for i := first; i < len(p.blame); i++ {
		p.blame[i].Wait *= (best.wait - wait) / total
	}
}

// need returns the window and the rate with which a run would start at once and add nothing to the wait.
func (r *run) need(request *Request, best choice, wait units.Seconds) (inTime window, rate units.Rate) {
	if r.buffered {
		return window{request.Now, best.window.to}, r.bytes.Size().Per(shortestBurst)
	}
	inTime = window{request.Now, max(request.Arrival+wait+r.offset+r.length, request.Now+r.length)}
	return inTime, r.bytes.Size().Per(inTime.to - inTime.from)
}

func (p *planner) book(r *run, c choice) {
	p.chosen, p.paths = c, p.paths[:0]
	p.router.paths(p.onPath)
	p.calendar.addEnd(c.window.to)
	p.transfers = append(p.transfers, Transfer{
		Server: c.server, Bytes: r.bytes, Start: c.window.from, End: c.window.to,
		Rate: c.rate, Paths: p.pathSlab.clone(p.paths), Feed: c.feed,
	})
}
