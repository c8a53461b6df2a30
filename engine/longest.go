package engine

import (
	"cmp"
	"math"
	"slices"

	"homenet/results"
	"homenet/units"
)

// keptWaits is how many of the longest waits a summary keeps.
const keptWaits = 10

// longestWaits are the viewings that waited longest, the longest first and the earlier of equals.
type longestWaits []Viewing

func (l *longestWaits) add(v *Viewing) {
	if v.Failed || v.Wait() < shortestStall {
		return
	}
	place := len(*l)
	for place > 0 && waitedLonger(v, &(*l)[place-1]) {
		place--
	}
	if place < keptWaits {
		*l = slices.Insert((*l)[:min(len(*l), keptWaits-1)], place, *v)
	}
}

// waitedLonger compares whole microseconds, as the saved rows have them.
func waitedLonger(a, b *Viewing) bool {
	micros := func(v *Viewing) float64 { return math.Round(float64(v.Wait()) * 1e6) }
	return cmp.Or(cmp.Compare(micros(a), micros(b)), b.Index-a.Index) > 0
}

// named describes those of the waits that are among some first requests.
func (l longestWaits) named(setup *Setup, requests int) (waits []results.LongWait) {
	for i := range l {
		v := &l[i]
		if v.Index >= requests {
			continue
		}
		wait := results.LongWait{
			Request: v.Index + 1, Round: int(v.Round), Time: v.Time, Viewer: setup.Name(int(v.Device)), Clip: setup.Catalog.Clip(v.Clip).Name,
			Wait: v.Wait(), GaveUp: v.GaveUp, Cut: v.Interrupted() && !v.GaveUp, Links: blamedLinks(setup, v),
		}
		for _, t := range v.Transfers() {
			if server := setup.Name(t.Server); !slices.Contains(wait.Servers, server) {
				wait.Servers = append(wait.Servers, server)
			}
		}
		waits = append(waits, wait)
	}
	return waits
}

// blamedLinks adds up a viewing's blame by link, and puts the largest first.
func blamedLinks(setup *Setup, v *Viewing) []results.LinkWait {
	waits := map[[2]int]units.Seconds{}
	var order [][2]int
	for _, blame := range slices.Concat(v.blame, v.Ticket.Blame) {
		link := [2]int{blame.From, blame.To}
		if _, seen := waits[link]; !seen {
			order = append(order, link)
		}
		waits[link] += blame.Wait
	}
	slices.SortStableFunc(order, func(a, b [2]int) int { return cmp.Compare(waits[b], waits[a]) })
	var links []results.LinkWait
	for _, link := range order {
		links = append(links, results.LinkWait{From: setup.Name(link[0]), To: setup.Name(link[1]), Wait: waits[link]})
	}
	return links
}
