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
			if d.Config().Box && d.ID() == d.Home().Layout().Network.Gateway {
				return router{queue, d.Catalog()}
			}
			return queue
		},
	}
}

// router evicts as the others do, and is also a device.Wanter.
type router struct {
	*evict.Queue
	catalog *media.Catalog
}

// Wants is called for each request in the home, whoever makes it.
func (r router) Wants(request device.Request) []device.Want {
	next := r.catalog.Next(request.Clip)
	if next == media.NoClip {
		return nil
	}
	return []device.Want{{Clip: next, To: stretch}}
}
