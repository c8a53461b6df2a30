package dashboard

import (
	"context"
	"net/http"
	"slices"

	"homenet/device"
	"homenet/engine/sim"
	"homenet/results"
)

// comparison is what the simulator makes of a home's viewings and events so far.
type comparison struct {
	Engine   string      `json:"engine"` // always "sim": none of this was measured
	Viewings int         `json:"viewings"`
	Policies []simulated `json:"policies"`
}

type simulated struct {
	Policy string          `json:"policy"`
	Sim    results.Service `json:"sim"`
}

// simulate takes one request at a time, as the simulator shares the machine with the home that is being measured.
func (d *dashboard) simulate(w http.ResponseWriter, r *http.Request) {
	if !d.simulating.TryLock() {
		http.Error(w, "the simulator is still busy with an earlier request", http.StatusTooManyRequests)
		return
	}
	defer d.simulating.Unlock()
	compared, err := d.compare(r.Context())
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	writeJSON(w, compared)
}

func (d *dashboard) compare(ctx context.Context) (comparison, error) {
	setup, workload := d.home.SoFar()
	compared := comparison{Engine: "sim", Viewings: len(workload.Requests), Policies: []simulated{}}
	strategies, err := d.contenders()
	if err != nil || compared.Viewings == 0 {
		return compared, err
	}
	for _, strategy := range strategies {
		run, err := sim.Run(ctx, setup, strategy, workload, sim.Options{})
		if err != nil {
			return compared, err
		}
		compared.Policies = append(compared.Policies, simulated{strategy.Name, run.Metrics.Service})
	}
	return compared, nil
}

// contenders returns DCOORD, both modes of Domical, and the home's own policy if that is another.
func (d *dashboard) contenders() (strategies []device.Strategy, err error) {
	names := []string{"dcoord", "domical-clip", "domical-block"}
	options := d.experiment.Scenario.PolicySpecs()[0].Options
	for _, name := range names {
		strategy, err := options.ByName(name)
		if err != nil {
			return nil, err
		}
		strategies = append(strategies, strategy)
	}
	if own := d.experiment.Strategies[0]; !slices.Contains(names, own.Name) {
		strategies = append(strategies, own)
	}
	return strategies, nil
}
