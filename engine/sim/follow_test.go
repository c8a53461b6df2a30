package sim_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/media"
	"homenet/units"
)

func TestFollowingARequestChangesNothingAndAccountsForItsWait(t *testing.T) {
	homes := []func(*testing.T, *rand.Rand) (*engine.Setup, media.Workload){
		func(t *testing.T, rng *rand.Rand) (*engine.Setup, media.Workload) { return randomHome(t, rng) }, randomMergingHome, todaysHome,
	}
	strategies, changes, cuts := learners(), 0, 0
	for seed := range 240 {
		rng := rand.New(rand.NewPCG(uint64(seed), 20))
		setup, workload := homes[seed%len(homes)](t, rng)
		if seed%2 == 0 {
			setup.Events = randomEvents(rng, setup, workload.Timed)
		}
		strategy := strategies[rng.IntN(len(strategies))]
		run := play(t, setup, strategy, workload)
		for range 5 {
			index := rng.IntN(len(workload.Requests))
			story, err := sim.Follow(t.Context(), setup, strategy, nil, workload, index, func(devices []*device.Device) {
				checkElite(t, devices)
			})
			require.NoError(t, err)
			require.Equal(t, run.Outcomes[index], story.Viewing.Outcome, "seed %d, request %d", seed, index)
			for i, step := range story.Steps {
				assert.Equal(t, i == 0, step.Event == "")
				if plan := step.Plan; plan != nil && len(plan.Ticket.Transfers) > 0 {
					cuts += checkPlan(t, setup, plan)
				}
			}
			if last := story.Steps[len(story.Steps)-1].Plan; story.Viewing.Played() {
				assert.Equal(t, story.Viewing.Ticket, last.Ticket, "seed %d, request %d", seed, index)
			}
			changes += len(story.Steps) - 1
		}
	}
	assert.Greater(t, changes, 20)
	assert.Greater(t, cuts, 50)
}

// checkElite sets the list of what is elite against the size that the policy reports.
func checkElite(t *testing.T, devices []*device.Device) {
	for _, d := range devices {
		var size units.Bytes
		for clip, blocks := range d.EliteHeld() {
			size += d.Catalog().SetSize(clip, blocks)
		}
		assert.Equal(t, d.EliteUsed(), size)
	}
}

// checkPlan returns how many minimum cuts it could check.
func checkPlan(t *testing.T, setup *engine.Setup, plan *admission.Plan) (cuts int) {
	require.Len(t, plan.Runs, len(plan.Ticket.Transfers))
	wait := plan.Request.Waited
	for i, run := range plan.Runs {
		assert.Equal(t, wait, run.WaitBefore)
		wait = run.Wait
		least := units.Seconds(1e300)
		for _, offer := range run.Offers {
			if !offer.Barred && offer.Rate > 0 {
				least = min(least, offer.Wait)
			}
		}
		assert.InDelta(t, float64(run.Wait), float64(least), 1e-4, "the best offer is the one booked")
		assert.GreaterOrEqual(t, run.Idle*(1+1e-9), run.Free)
		if run.Needed == 0 || run.Buffered || setup.Network.Medium.OneChannel() || plan.Request.OnePath {
			continue
		}
		// What the named streams leave of the named links is all that was free.
		until := plan.Request.Now + plan.Ticket.Transfers[i].Bytes.Size().At(run.Needed)
		var free units.Rate
		for _, link := range run.Obstacles {
			free += link.Rate - mostUsed(link.Users, plan.Request.Now, until)
		}
		assert.InDelta(t, run.Free.Mbps(), free.Mbps(), 1e-6)
		cuts++
	}
	assert.Equal(t, plan.Ticket.Wait, wait)
	return cuts
}

func mostUsed(users []admission.Ticket, from, to units.Seconds) (most units.Rate) {
	var transfers []admission.Transfer
	for _, user := range users {
		transfers = slices.Concat(transfers, user.Transfers)
	}
	for _, beginning := range transfers {
		at, used := max(beginning.Start, from)+2e-5, units.Rate(0)
		for _, t := range transfers {
			for _, path := range t.Paths {
				if t.Start <= at && at < min(t.End, to) {
					used += path.Rate
				}
			}
		}
		most = max(most, used)
	}
	return most
}
