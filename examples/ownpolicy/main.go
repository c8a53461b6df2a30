// Command ownpolicy tries a policy of its own in the simulator and on real peers.
package main

import (
	"context"
	"fmt"
	"log"

	"homenet/device"
	"homenet/media"
	"homenet/scenarios"
)

// mostCopied evicts the clip that has the most copies in the home.
type mostCopied struct{ d *device.Device }

func (p mostCopied) MakeRoom(media.ClipID) {
	for p.d.Excess() > 0 {
		victim, most := media.NoClip, -1
		for _, clip := range p.d.Clips() {
			if copies := len(p.d.Home().Holders(clip)); copies >= most && p.d.Pinned(clip) == nil {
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
	scenario := scenarios.Default()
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
		fmt.Printf("%-14s simulated %4.0f s; live %4.0f s over %d requests\n", p.Name, p.Sim.Startup.Mean, p.Live.Startup.Mean, p.Live.Requests)
	}
}
