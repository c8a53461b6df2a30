package report

import (
	"cmp"
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
)

const (
	// A drawing of a home has at most mostDrawn devices. Past mostWithIdle, it leaves out the links that carried nothing.
	mostDrawn    = 40
	mostWithIdle = 10
	// It has at most drawnLinks links with a load, and writes the load on labelledLinks of them.
	drawnLinks    = 36
	labelledLinks = 5
)

// drawHome draws the devices and how busy their links were under a policy, on a scale that reaches busiest.
func (r *runReport) drawHome(e wording.Entry, busiest results.Number) figure {
	uses, bottleneck := r.drawnUses(e)
	order := r.ringOrder(uses)
	home := chart.Home{Title: "The home under " + e.Label(), FullLoad: float64(busiest)}
	place := map[string]int{}
	for i, device := range order {
		home.Devices = append(home.Devices, r.Home.Devices[device].Name)
		home.Boxes = append(home.Boxes, r.Home.Devices[device].Box)
		place[home.Devices[i]] = i
	}
	line := chart.Link{From: chart.FromOrigin}
	used := map[[2]int]bool{}
	for i, use := range uses {
		from, hasFrom := place[use.From]
		to, hasTo := place[use.To]
		link := chart.Link{From: from, To: to, Bottleneck: i == 0 && bottleneck}
		if use.Busy > 0 {
			link.Load = float64(use.Busy)
		}
		if link.Load > 0 && (i < labelledLinks || r.IsBroadband(use)) {
			link.Label = format.WholePercent(use.Busy)
		}
		if r.IsBroadband(use) {
			line, line.From = link, chart.FromOrigin
		} else if hasFrom && hasTo {
			home.Links, used[[2]int{from, to}] = append(home.Links, link), true
		}
	}
	caption := "A wider arrow is a busier link. The figures are the share of a link's rate that was in use while the home was " +
		"streaming."
	if bottleneck {
		caption += " " + r.bottleneckSentence(e, uses[0])
	}
	if len(order) <= mostWithIdle && len(e.LinkUse) <= drawnLinks {
		home.Links = append(home.Links, r.idleLinks(order, used)...)
	} else {
		caption += fmt.Sprintf(" Only the busiest links are drawn (%d)", len(home.Links))
		if len(order) < len(r.Home.Devices) {
			caption += fmt.Sprintf(", among %d of the %d devices", len(order), len(r.Home.Devices))
		}
		caption += "."
	}
	for i, link := range home.Links {
		channel := r.Channel(home.Devices[link.From], home.Devices[link.To])
		if home.Links[i].Wired = channel == results.WiredChannel; !home.Links[i].Wired {
			home.Links[i].Channel = channel
		}
	}
	home.Links = append(home.Links, line)
	return r.keep("home-"+e.Name, home.Title, caption, home.Draw())
}

// drawnUses returns the links to draw, the busiest first. The bottleneck, if anyone waited, goes before
// them: the broadband line if that caused half of the waiting, or else the link in the home that caused most.
func (r *runReport) drawnUses(e wording.Entry) (uses []results.LinkUse, bottleneck bool) {
	uses = slices.SortedStableFunc(slices.Values(e.LinkUse), func(a, b results.LinkUse) int { return cmp.Compare(b.Busy, a.Busy) })
	bottleneck = causedWaiting(e)
	if bottleneck {
		causes := uses
		if r.homeShare(e) > 0.5 {
			causes = slices.DeleteFunc(slices.Clone(uses), r.IsBroadband)
		}
		worst := slices.MaxFunc(causes, func(a, b results.LinkUse) int { return cmp.Compare(a.WaitShare, b.WaitShare) })
		uses = slices.DeleteFunc(uses, func(use results.LinkUse) bool { return use.From == worst.From && use.To == worst.To })
		uses = slices.Insert(uses, 0, worst)
	}
	if line := slices.IndexFunc(uses, r.IsBroadband); line >= drawnLinks {
		uses[drawnLinks-1] = uses[line]
	}
	return uses[:min(len(uses), drawnLinks)], bottleneck
}

func (r *runReport) idleLinks(order []int, used map[[2]int]bool) (idle []chart.Link) {
	for from := range order {
		for to := range order {
			if from != to && r.Home.LinksMbps[order[from]][order[to]] > 0 && !used[[2]int{from, to}] {
				idle = append(idle, chart.Link{From: from, To: to})
			}
		}
	}
	return idle
}

// ringOrder returns the devices to draw, the gateway first. Each next one has the
// fastest links to the last, so that devices that are close in the home are close on the page.
// Of a large home it takes those at the ends of the first links.
func (r *runReport) ringOrder(uses []results.LinkUse) []int {
	names := r.DeviceNames()
	gateway := max(slices.Index(names, r.Home.Gateway), 0)
	var left []int
	add := func(device int) {
		if device >= 0 && device != gateway && len(left) < mostDrawn-1 && !slices.Contains(left, device) {
			left = append(left, device)
		}
	}
	if len(names) <= mostDrawn {
		for device := range names {
			add(device)
		}
	}
	for _, use := range uses {
		add(slices.Index(names, use.From))
		add(slices.Index(names, use.To))
	}
	order, rates := []int{gateway}, r.Home.LinksMbps
	for len(left) > 0 {
		last := order[len(order)-1]
		bothWays := func(device int) float64 { return rates[last][device] + rates[device][last] }
		next := slices.MaxFunc(left, func(a, b int) int { return cmp.Compare(bothWays(a), bothWays(b)) })
		order, left = append(order, next), slices.DeleteFunc(left, func(device int) bool { return device == next })
	}
	return order
}

// homeShare returns the share of the waiting that the links within the home caused together.
func (r *runReport) homeShare(e wording.Entry) (share results.Number) {
	for _, use := range e.LinkUse {
		if !r.IsBroadband(use) && use.WaitShare > 0 {
			share += use.WaitShare
		}
	}
	return share
}

func (r *runReport) bottleneckSentence(e wording.Entry, link results.LinkUse) string {
	share, wireless := format.WholePercent(link.WaitShare), format.WholePercent(r.WirelessShare(e))
	switch {
	case r.IsBroadband(link):
		return fmt.Sprintf("The bottleneck is the broadband line, which caused %s of the waiting.", share)
	case r.Medium().OneChannel() && r.IsWireless(link):
		return fmt.Sprintf("The bottleneck is airtime, which caused %s of the waiting, most of all on %s (%s).", wireless,
			linkName(link), share)
	}
	return fmt.Sprintf("The bottleneck is %s, which caused %s of the waiting.", linkName(link), share)
}
