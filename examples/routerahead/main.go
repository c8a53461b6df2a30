// Command routerahead adds a policy in which a router with no viewer fetches the
// next episode for whoever is watching, so that it need not wait for the line:
//
//	go run ./examples/routerahead sim mesh-home --policy router-ahead,domical-block
package main

import (
	"homenet/cli"
	"homenet/device"
	"homenet/device/evict"
	"homenet/domical"
	"homenet/media"
	"homenet/units"
)

func main() { cli.Main(strategy()) }

// stretch is how much of the next episode the router fetches.
const stretch = 5 * units.Minute

func strategy() device.Strategy {
	return device.Strategy{
		Name:    "router-ahead",
		Summary: "Domical on blocks, with a router that fetches the start of everyone's next episode",
		New: func(d *device.Device) device.Policy {
			queue := evict.New(d, evict.Rules{
				Blocks: true, Worth: evict.Urgency(d), Spare: domical.Common(d), Alpha: d.Config().Alpha, Elite: d.Config().Elite,
			})
			return routerAhead{queue, d}
		},
	}
}

// routerAhead leaves eviction to the queue, and is also a device.Wanter.
type routerAhead struct {
	*evict.Queue
	d *device.Device
}

// Wants is called on every device for each request in the home.
func (p routerAhead) Wants(request device.Request) []device.Want {
	isRouter := p.d.Config().Box && p.d.ID() == p.d.Home().Layout().Network.Gateway
	next := p.d.Catalog().Next(request.Clip)
	if !isRouter || next == media.NoClip {
		return nil
	}
	return []device.Want{{Clip: next, To: stretch}}
}
