// Command trial measures the marginal policy against the better Domical mode
// on households and seeds that were not used to design it. It prints one CSV
// row a household, and sums up each family on standard error.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"slices"

	"gonum.org/v1/gonum/stat"

	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

// firstSeed is past every seed that the design saw.
const firstSeed = 5001

// family makes households of one sort, by changing the default scenario.
type family struct {
	name  string
	homes int
	make  func(s *scenarios.Scenario, rng *rand.Rand)
}

func families() []family {
	return []family{
		{"uk1x", 5, func(*scenarios.Scenario, *rand.Rand) {}},
		{"uk0.5x", 5, func(s *scenarios.Scenario, _ *rand.Rand) { s.LinkScale = 0.5 }},
		{"uk0.25x", 5, func(s *scenarios.Scenario, _ *rand.Rand) { s.LinkScale = 0.25 }},
		{"sparse", 20, func(s *scenarios.Scenario, rng *rand.Rand) { s.Matrix = sparse(7, rng) }},
		{"weak-gateway", 5, func(s *scenarios.Scenario, _ *rand.Rand) { s.LinkScale, s.Gateway = 0.5, "4" }},
		{"flat-0.1", 5, func(s *scenarios.Scenario, _ *rand.Rand) { s.Zipf, s.CacheRatio = 0.25, 0.1 }},
		{"flat-0.25", 5, func(s *scenarios.Scenario, _ *rand.Rand) { s.Zipf, s.CacheRatio = 0.25, 0.25 }},
		{"generated", 200, generated},
		// Generated links are fast, so only slower ones make a home wait on Wi-Fi.
		{"generated-slow", 50, func(s *scenarios.Scenario, rng *rand.Rand) {
			generated(s, rng)
			s.Broadband, s.LinkScale = units.Unlimited(), 0.1
		}},
	}
}

func generated(s *scenarios.Scenario, rng *rand.Rand) {
	s.Generated, s.CacheRatio, s.Zipf = 4+rng.IntN(9), 0.1+0.9*rng.Float64(), []float64{0.73, 0.25}[rng.IntN(2)]
	if rng.IntN(2) == 1 {
		s.Broadband, s.Gateway = units.Unlimited(), fmt.Sprint(rng.IntN(s.Generated))
	}
}

// sparse returns a random tree with up to two more links, of 1 to 16 Mbit/s each way.
func sparse(devices int, rng *rand.Rand) *linkmodel.Matrix {
	var names []string
	for id := range devices {
		names = append(names, fmt.Sprint(id))
	}
	m := linkmodel.New(names)
	join := func(a, b int) {
		m.Set(a, b, units.Rate(1+rng.IntN(16))*units.Mbps)
		m.Set(b, a, units.Rate(1+rng.IntN(16))*units.Mbps)
	}
	for id := 1; id < devices; id++ {
		join(id, rng.IntN(id))
	}
	for range 2 {
		join(rng.IntN(devices), rng.IntN(devices))
	}
	return m
}

func main() {
	only := flag.String("family", "", "measure only this family of households")
	flag.Parse()
	fmt.Println("family,seed,devices,cache_ratio,zipf,broadband_mbps,domical_s,marginal_s,difference_ci95_s")
	for _, f := range families() {
		if *only != "" && *only != f.name {
			continue
		}
		if err := f.measure(); err != nil {
			log.Fatal(err)
		}
	}
}

// measure draws households until it has enough in which Domical waits over a second.
func (f family) measure() error {
	var ratios []float64
	worse, drawn := 0, 0
	for ; len(ratios) < f.homes; drawn++ {
		s := scenarios.Default()
		s.Seed = uint64(firstSeed + drawn)
		f.make(s, rand.New(rand.NewPCG(s.Seed, 0)))
		domical, devices, err := best(s, "domical-clip", "domical-block")
		if err != nil {
			return err
		}
		if domical.Metrics.Startup.Mean <= 1 {
			continue
		}
		marginal, _, err := best(s, "marginal")
		if err != nil {
			return err
		}
		paired := results.Compare(results.SimEngine, "marginal", "domical", marginal, domical)
		if paired.Difference > paired.CI95 {
			worse++
		}
		ratios = append(ratios, float64(marginal.Metrics.Startup.Mean/domical.Metrics.Startup.Mean))
		fmt.Printf("%s,%d,%d,%.3f,%g,%g,%.2f,%.2f,%.2f\n", f.name, s.Seed, devices, s.CacheRatio, s.Zipf, s.Broadband.Mbps(),
			domical.Metrics.Startup.Mean, marginal.Metrics.Startup.Mean, paired.CI95)
	}
	slices.Sort(ratios)
	fmt.Fprintf(os.Stderr, "%s: median ratio %.2f, from %.2f to %.2f; significantly worse in %d of %d homes (%d drawn)\n",
		f.name, stat.Quantile(0.5, stat.Empirical, ratios, nil), ratios[0], ratios[len(ratios)-1], worse, len(ratios), drawn)
	return nil
}

// best returns the run with the least mean latency, and the number of devices.
// It stops at one that waits under a second.
func best(s *scenarios.Scenario, policies ...string) (best *results.Run, devices int, err error) {
	for _, policy := range policies {
		s.Policies = []string{policy}
		experiment, err := s.Build(context.Background())
		if err != nil {
			return nil, 0, err
		}
		result, err := experiment.Simulate(context.Background(), scenarios.Options{})
		if err != nil {
			return nil, 0, err
		}
		if run := result.Sim[0]; best == nil || run.Metrics.Startup.Mean < best.Metrics.Startup.Mean {
			best, devices = run, experiment.Setup.Devices()
		}
		if best.Metrics.Startup.Mean <= 1 {
			break
		}
	}
	return best, devices, nil
}
