package marginal

import (
	"context"
	"math/rand/v2"
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/media"
	"homenet/units"
)

// The size of the oracle's search. In a pass, every device is offered every clip.
const (
	firstPasses    = 3
	furtherPasses  = 2       // for each change of tuning
	mostOffers     = 100_000 // past which no further tuning is tried
	estimatesAPass = 4
	trialRequests  = 24_000 // on which each placement is tried
)

// search lets marginal's caches settle, then does so again under other tunings,
// and returns the caches that admission served best.
func (first tuning) search(ctx context.Context, known device.Hindsight) (device.Placement, error) {
	r := newRehearsal(known, first)
	if err := r.settle(ctx, first, firstPasses); err != nil {
		return nil, err
	}
	trial := trialWorkload(known, viewersIn(r.home))
	best, bestTuning, least := placement(r.devices), first, totalWait(r.home, trial, first.buffer)
	for _, change := range []func(*tuning){
		func(t *tuning) { t.pieces = 4 }, func(t *tuning) { t.pieces = 1 },
		func(t *tuning) { t.wireless = 3 }, func(t *tuning) { t.wireless = 0.3 },
		func(t *tuning) { t.ownWait = 4 }, func(t *tuning) { t.ownWait = 0.7 },
	} {
		if (r.passes+furtherPasses)*r.offersAPass() > mostOffers {
			break
		}
		t := bestTuning
		change(&t)
		if err := r.settle(ctx, t, furtherPasses); err != nil {
			return nil, err
		}
		if wait := totalWait(r.home, trial, first.buffer); wait < least {
			best, bestTuning, least = placement(r.devices), t, wait
		}
	}
	return best, nil
}

// rehearsal is a home whose devices run marginal, know the true popularity, and may store any clip.
type rehearsal struct {
	home     *device.Home
	devices  []*device.Device
	policies []*policy
	rng      *rand.Rand
	passes   int // so far
}

func newRehearsal(known device.Hindsight, first tuning) *rehearsal {
	r := &rehearsal{home: device.NewHome(known.Catalog, known.Layout), rng: rand.New(rand.NewPCG(1, 1))}
	r.home.UseBoxes(known.Boxes)
	for clip, share := range known.Popularity {
		r.home.SetRequests(media.ClipID(clip), int64(share*1e12))
	}
	shared := &commons{tuning: first}
	strategy := device.Strategy{New: func(d *device.Device) device.Policy {
		p := newPolicy(d, shared)
		r.policies = append(r.policies, p)
		return p
	}}
	for id, storage := range known.Storage {
		config := device.Config{ID: id, Storage: storage, Cold: true, Box: !r.home.Watches(id)}
		r.devices = append(r.devices, device.New(config, r.home, strategy))
	}
	return r
}

func (r *rehearsal) offersAPass() int { return r.home.Catalog().Listed() * len(r.devices) }

// settle makes some passes, each in a random order.
func (r *rehearsal) settle(ctx context.Context, t tuning, passes int) error {
	for _, p := range r.policies {
		p.appraiser.tuning = t
	}
	for range passes {
		for i, offer := range r.rng.Perm(r.offersAPass()) {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if i%(r.offersAPass()/estimatesAPass+1) == 0 {
				r.policies[0].estimator.estimate(r.home) // they all share it
			}
			clip := media.ClipID(offer / len(r.devices))
			r.devices[offer%len(r.devices)].Played(clip, r.home.Catalog().Blocks(clip))
		}
		r.passes++
	}
	return nil
}

// trialWorkload has requests of its own, so that the search cannot fit the run's.
func trialWorkload(known device.Hindsight, viewers []int) media.Workload {
	viewers = slices.Sorted(slices.Values(viewers))
	trial := media.Rounds(trialRequests/max(len(viewers), 1), len(viewers), media.NewWeighted(known.Popularity, rand.New(rand.NewPCG(0, 0))))
	for i := range trial.Requests {
		trial.Requests[i].Device = int32(viewers[trial.Requests[i].Device])
	}
	return trial
}

func totalWait(home *device.Home, trial media.Workload, buffer units.Seconds) (total float64) {
	controller := admission.New(home.Layout().Network, home.Catalog())
	for i, r := range trial.Requests {
		if i > 0 && r.Round != trial.Requests[i-1].Round {
			controller.Reset()
		}
		ticket, _ := controller.Admit(admission.Request{
			ID: admission.TicketID(i), Viewer: int(r.Device), Clip: r.Clip, Blocks: home.Catalog().Blocks(r.Clip), Holders: home.Holders(r.Clip),
			Buffer: buffer,
		})
		total += float64(ticket.Wait)
	}
	return total
}
