// Command ownpolicy tries a policy of its own in the simulator and on real peers.
// Its argument is a scenario file or a built-in home; the default is uk1x.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"homenet/device"
	"homenet/media"
	"homenet/scenarios"
)

// mostCopied evicts the clip that has the most copies in the home.
type mostCopied struct{ d *device.Device }

// MakeRoom is called after each request, with the new blocks already stored.
func (p mostCopied) MakeRoom(media.ClipID) {
	for p.d.Excess() > 0 {
		victim, most := media.NoClip, -1
		for _, clip := range p.d.Clips() {
			copies := len(p.d.Home().Holders(clip))
			if copies >= most && p.d.Pinned(clip) == nil {
				victim, most = clip, copies
			}
		}
		if victim == media.NoClip {
			return // all that is left is being sent
		}
		p.d.EvictClip(victim)
	}
}

func main() {
	home := "uk1x"
	if len(os.Args) > 1 {
		home = os.Args[1]
	}
	scenario, err := scenarios.Load(home)
	if err != nil {
		log.Fatal(err)
	}
	scenario.Rounds, scenario.Clock = 2000, "virtual"
	experiment, err := scenario.Build(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	experiment.Strategies = append(experiment.Strategies,
		device.Strategy{Name: "most-copied", New: func(d *device.Device) device.Policy { return mostCopied{d} }})
	result, err := experiment.Run(context.Background(), scenarios.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range experiment.Summary(result).Policies {
		fmt.Printf("%-14s simulated %4.0f s; live %4.0f s over %d requests\n",
			p.Name, p.Sim.Startup.Mean, p.Live.Startup.Mean, p.Live.Requests)
	}
}
