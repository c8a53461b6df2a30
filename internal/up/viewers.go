package up

import (
	"context"
	"slices"
	"sync"
	"time"

	"homenet/device"
	"homenet/engine"
	"homenet/internal/playback"
	"homenet/internal/sequencer"
	"homenet/media"
	"homenet/units"
)

// viewers is the home as the sequencer plays it, in real time. Each request is a
// built-in player, and its stream ends when it has finished watching. The devices
// count, cache and report by themselves, as they do for any player.
type viewers struct {
	ctx      context.Context
	home     *Home
	workload media.Workload
	rules    *playback.Rules
	players  *players

	epoch    time.Time // the start of the round, or of the trace
	watching int
	finished chan *watcher
	running  sync.WaitGroup
}

type watcher struct{ viewing playback.Viewing }

func (w *watcher) Playback() *playback.Viewing { return &w.viewing }

// Open is asked only of a stream that has ended, and none here is opened again.
func (*watcher) Open() bool { return false }

// RunViewers has built-in viewers watch the scenario's workload, and its events
// take place. It returns when that is over, or with the context's error.
func (h *Home) RunViewers(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	v := &viewers{
		ctx: ctx, home: h, workload: h.config.Experiment.Workload, rules: playback.NewRules(h.setup, device.Strategy{}),
		players: newPlayers(h), epoch: time.Now(), finished: make(chan *watcher),
	}
	if v.workload.Timed && len(v.workload.Requests) > 0 {
		v.epoch = v.epoch.Add(-duration(v.workload.Requests[0].Time)) // a household's day begins hours before anyone watches
	}
	defer v.players.close()
	defer v.running.Wait()
	defer cancel()
	return sequencer.Play(v, v.workload, slices.Clone(h.setup.Events))
}

func (v *viewers) StartRound() error {
	v.epoch = time.Now()
	return v.ctx.Err()
}

func (v *viewers) Request(index int) (*watcher, error) {
	w := &watcher{playback.Viewing{Viewing: engine.NewViewing(v.home.setup.Catalog, v.workload, index), Rules: v.rules}}
	v.watching++
	v.running.Go(func() {
		v.players.watch(v.ctx, &w.viewing)
		select {
		case v.finished <- w:
		case <-v.ctx.Done():
		}
	})
	return w, v.ctx.Err()
}

func (v *viewers) Await(until units.Seconds) (bool, error) {
	for v.watching > 0 {
		if _, ended, err := v.Next(until); !ended {
			return false, err
		}
	}
	return true, nil
}

func (v *viewers) Next(until units.Seconds) (*watcher, bool, error) {
	due := time.NewTimer(time.Until(v.epoch.Add(duration(until))))
	defer due.Stop()
	select {
	case w := <-v.finished:
		v.watching--
		return w, true, nil
	case <-due.C:
		return nil, false, nil
	case <-v.ctx.Done():
		return nil, false, v.ctx.Err()
	}
}

func (v *viewers) Apply(event engine.Event, now units.Seconds) error {
	if err := sleepUntil(v.ctx, v.epoch.Add(duration(now))); err != nil {
		return err
	}
	return v.home.Apply(v.ctx, event)
}

func (*viewers) Record(*watcher)       {}
func (*viewers) Commit(*watcher) error { return nil }
func (*viewers) Sample()               {}

// duration converts up to a century, which stands for never.
func duration(s units.Seconds) time.Duration {
	return time.Duration(float64(min(s, 36500*units.Day)) * float64(time.Second))
}

func sleepUntil(ctx context.Context, t time.Time) error {
	due := time.NewTimer(time.Until(t))
	defer due.Stop()
	select {
	case <-due.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
