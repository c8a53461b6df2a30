package marginal

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/media"
)

// The size of the oracle's search.
const (
	passes         = 5 // in which every device is offered every clip
	estimatesAPass = 4
	trialRequests  = 24_000 // on which each placement is tried
)

// Oracle returns a yardstick: a fixed placement, searched for before the run
// with the true popularity. It breaks the policies' rules, since it needs no
// requests to learn from or to fill its caches, and it ignores α. It is not a
// bound, as the search is not exhaustive and a policy can move its copies.
func Oracle() device.Strategy {
	return device.Strategy{
		Name:    "oracle",
		Summary: "a yardstick, not a bound: a fixed placement searched offline with the true popularity",
		New:     func(d *device.Device) device.Policy { return fixed{d, holdings(d)} },
		Place:   search, IgnoresCounts: true,
	}
}

// fixed declines every block that its device did not start with.
type fixed struct {
	device *device.Device
	placed []media.BlockSet // by clip
}

func (f fixed) MakeRoom(requested media.ClipID) {
	if requested == media.NoClip {
		return
	}
	for _, span := range (media.BlockSet{{To: media.MaxBlocks}}).RemoveAll(f.placed[requested]) {
		f.device.Evict(requested, span)
	}
}

// search settles marginal's caches under several tunings, and keeps those that admission serves best.
func search(ctx context.Context, known device.Hindsight) (device.Placement, error) {
	trial := trialWorkload(known)
	best, bestTuning, least := device.Placement(nil), standard(), math.Inf(1)
	for _, change := range []func(*tuning){
		func(*tuning) {},
		func(t *tuning) { t.pieces = 1 }, func(t *tuning) { t.pieces = 4 },
		func(t *tuning) { t.wireless = 3 }, func(t *tuning) { t.wireless = 0.3 },
		func(t *tuning) { t.ownWait = 4 }, func(t *tuning) { t.ownWait = 0.7 },
	} {
		t := bestTuning
		change(&t)
		home, devices, err := settle(ctx, known, t)
		if err != nil {
			return nil, err
		}
		if wait := totalWait(home, trial); wait < least {
			best, bestTuning, least = placement(devices), t, wait
		}
	}
	return best, nil
}

func settle(ctx context.Context, known device.Hindsight, t tuning) (*device.Home, []*device.Device, error) {
	home, shared := device.NewHome(known.Catalog, known.Layout), &commons{tuning: t}
	var estimates *estimator // which all the devices share
	strategy := device.Strategy{New: func(d *device.Device) device.Policy {
		p := newPolicy(d, shared)
		estimates = p.estimator
		return p
	}}
	for clip, share := range known.Popularity {
		home.SetRequests(media.ClipID(clip), int64(share*1e12))
	}
	var devices []*device.Device
	for id, storage := range known.Storage {
		devices = append(devices, device.New(device.Config{ID: id, Storage: storage, Cold: true}, home, strategy))
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range passes {
		offers := rng.Perm(known.Catalog.Len() * len(devices))
		for i, offer := range offers {
			if ctx.Err() != nil {
				return nil, nil, ctx.Err()
			}
			if i%(len(offers)/estimatesAPass+1) == 0 {
				estimates.estimate(home)
			}
			clip := media.ClipID(offer / len(devices))
			devices[offer%len(devices)].Played(clip, known.Catalog.Blocks(clip))
		}
	}
	return home, devices, nil
}

// trialWorkload has requests of its own, so that the search cannot fit the run's.
func trialWorkload(known device.Hindsight) media.Workload {
	devices := len(known.Storage)
	return media.Rounds(trialRequests/devices, devices, media.NewWeighted(known.Popularity, rand.New(rand.NewPCG(0, 0))))
}

func totalWait(home *device.Home, trial media.Workload) (total float64) {
	controller := admission.New(home.Layout().Network, home.Catalog())
	for i, r := range trial.Requests {
		if i > 0 && r.Round != trial.Requests[i-1].Round {
			controller.Reset()
		}
		ticket, _ := controller.Admit(admission.Request{
			ID: admission.TicketID(i), Viewer: int(r.Device), Clip: r.Clip, Blocks: home.Catalog().Blocks(r.Clip), Holders: home.Holders(r.Clip),
		})
		total += float64(ticket.Wait)
	}
	return total
}

func placement(devices []*device.Device) (placed device.Placement) {
	for _, d := range devices {
		placed = append(placed, holdings(d))
	}
	return placed
}

func holdings(d *device.Device) []media.BlockSet {
	held := make([]media.BlockSet, d.Catalog().Len())
	for _, clip := range d.Clips() {
		held[clip] = slices.Clone(d.Held(clip))
	}
	return held
}
