package domical

import (
	"context"
	"fmt"
	"math"
	"slices"

	"homenet/device"
	"homenet/engine"
	"homenet/engine/emu"
	"homenet/engine/sim"
	"homenet/media"
	"homenet/results"
	"homenet/scenarios"
	"homenet/studies"
	"homenet/units"
)

const (
	// The simulator warms the caches with so many requests, and real peers then play so many.
	warmRequests, liveRequests = 6000, 64
	// shrink divides the clips, the blocks and the caches alike. The caches decide
	// as before, and the peers have less video to send, which is not measured here.
	shrink = 30
)

// traffic is the control traffic of a live home. It counts for each hop, and is divided by the requests.
type traffic struct {
	// The policy's own protocol: Domical's exchange of cache contents, or DCOORD's directory.
	bytes, messages float64
	// The bytes of the protocols that are our choice.
	announcements, admission float64
}

// growth is one seed's households, by size.
type growth struct{ dcoord, domical []traffic }

// scaling is the control traffic of every live home under one reading.
type scaling struct {
	sizes []float64
	seeds []growth
}

// liveHome is one run on real peers.
type liveHome struct {
	policy    string
	devices   int
	broadband float64
	seed      uint64
}

func (d *design) measureControl(ctx context.Context, options studies.Options) error {
	var plan []liveHome
	each := func(broadband float64, visit func(seed int, h liveHome)) {
		for i := range d.liveHouseholds {
			for _, devices := range d.sizes {
				for _, policy := range []string{dcoord, domicalClip} {
					visit(i, liveHome{policy, devices, broadband, homeSeed(options.Seed, i)})
				}
			}
		}
	}
	for _, broadband := range []float64{d.broadband, math.Inf(1)} {
		each(broadband, func(_ int, h liveHome) { plan = append(plan, h) })
	}
	found, err := studies.Map(ctx, options, len(plan), func(ctx context.Context, i int) (traffic, error) {
		return d.playLive(ctx, plan[i])
	})
	if err != nil {
		return err
	}
	gather := func(broadband float64) scaling {
		s := scaling{sizes: floats(d.sizes), seeds: make([]growth, d.liveHouseholds)}
		each(broadband, func(seed int, h liveHome) {
			list := &s.seeds[seed].domical
			if h.policy == dcoord {
				list = &s.seeds[seed].dcoord
			}
			*list = append(*list, found[slices.Index(plan, h)])
		})
		return s
	}
	d.controlFirst, d.controlSecond = gather(d.broadband), gather(math.Inf(1))
	return nil
}

func (d *design) playLive(ctx context.Context, h liveHome) (traffic, error) {
	scenario := scenarios.Default()
	scenario.Policies, scenario.Generated, scenario.Seed = []string{h.policy}, h.devices, h.seed
	scenario.Broadband = units.Rate(h.broadband) * units.Mbps
	scenario.Clips, scenario.Zipf, scenario.CacheRatio = d.clips, d.zipf, d.ratio
	scenario.Rounds, scenario.LiveRounds = warmRequests/h.devices, (liveRequests+h.devices-1)/h.devices
	experiment, err := scenario.Build(ctx)
	if err != nil {
		return traffic{}, err
	}
	workload, err := experiment.LiveWorkload()
	if err != nil {
		return traffic{}, err
	}
	if err := shrinkVideo(experiment.Setup, scenario.BlockLength); err != nil {
		return traffic{}, err
	}
	var warm []*device.Device
	setup, strategy := experiment.Setup, experiment.Strategies[0]
	keepCaches := sim.Options{Handover: func(devices []*device.Device) { warm = devices }}
	if _, err := sim.Run(ctx, setup, strategy, experiment.Workload, keepCaches); err != nil {
		return traffic{}, err
	}
	run, err := emu.Run(ctx, setup, strategy, warm, workload, emu.Options{Clock: emu.Virtual})
	if err != nil {
		return traffic{}, fmt.Errorf("%s on %d real peers: %w", h.policy, h.devices, err)
	}
	return sortTraffic(run.Metrics.Control, len(workload.Requests))
}

func shrinkVideo(setup *engine.Setup, blockLength units.Seconds) (err error) {
	clips := make([]media.Clip, setup.Catalog.Len())
	for id := range clips {
		clips[id] = setup.Catalog.Clip(media.ClipID(id))
		clips[id].Length /= shrink
	}
	for id, storage := range setup.Storage {
		setup.Storage[id] = device.Storage{Total: (storage.Total - storage.Private) / shrink}
	}
	setup.Catalog, err = media.NewCatalog(clips, blockLength/shrink, 1)
	return err
}

// sortTraffic keeps the papers' protocols apart from ours.
func sortTraffic(protocols []results.Control, requests int) (traffic, error) {
	var t traffic
	for _, p := range protocols {
		bytes := float64(p.Bytes) / float64(requests)
		switch p.Protocol {
		case "exchange", "directory":
			t.bytes += bytes
			t.messages += float64(p.Messages) / float64(requests)
		case "counts":
			t.announcements += bytes
		case "admission", "transfer":
			t.admission += bytes
		default:
			return t, fmt.Errorf("the study does not know whose protocol %q is", p.Protocol)
		}
	}
	return t, nil
}
