// Command scenario runs a scenario from code: how much does a faster line help?
package main

import (
	"context"
	"fmt"
	"log"

	"homenet/scenarios"
	"homenet/units"
)

func main() {
	ctx := context.Background()
	scenario, err := scenarios.Load("uk0.5x") // or a YAML file
	if err != nil {
		log.Fatal(err)
	}
	scenario.Policies, scenario.Rounds = []string{"domical-clip", "marginal"}, 2000

	for _, line := range []units.Rate{8 * units.Mbps, 16 * units.Mbps} {
		scenario.Broadband = line
		experiment, err := scenario.Build(ctx)
		if err != nil {
			log.Fatal(err)
		}
		result, err := experiment.Simulate(ctx, scenarios.Options{})
		if err != nil {
			log.Fatal(err)
		}
		for _, policy := range experiment.Summary(result).Policies {
			fmt.Printf("%v, %s: %.0f ± %.0f s\n", line, policy.Name, policy.Sim.Startup.Mean, policy.Sim.Startup.CI95)
		}
	}
}
