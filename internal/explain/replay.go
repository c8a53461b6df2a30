package explain

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"homenet/device"
	"homenet/engine"
	"homenet/engine/sim"
	"homenet/internal/format"
	"homenet/internal/table"
	"homenet/internal/version"
	"homenet/media"
	"homenet/results"
	"homenet/scenarios"
	"homenet/units"
)

// How far a replayed time may be from the saved one. A row is rounded to a
// microsecond, and real peers agree on a promise to a millisecond.
const (
	simTolerance  = 2e-6
	liveTolerance = 2e-3
)

// stage is a home under one policy, ready to play the requests of one engine.
type stage struct {
	*engine.Setup
	strategy device.Strategy
	warm     []*device.Device // nil for the setup's first caches
	workload media.Workload
}

// newStage prepares the replay of an engine's requests. Where real peers took
// over the simulator's caches, it plays the simulated rounds to get them.
func newStage(ctx context.Context, folder string, row Row, own []device.Strategy) (*stage, error) {
	scenario, err := scenarios.LoadWith(filepath.Join(folder, scenarios.FileName), own...)
	if err != nil {
		return nil, err
	}
	scenario.Policies = []string{row.Policy}
	experiment, err := scenario.Build(ctx)
	if err != nil {
		return nil, err
	}
	s := &stage{Setup: experiment.Setup, strategy: experiment.Strategies[0], workload: experiment.Workload}
	if row.Engine == results.SimEngine {
		return s, nil
	}
	if experiment.Continues() {
		handover := sim.Options{Handover: func(devices []*device.Device) { s.warm = devices }}
		if _, err := sim.Run(ctx, s.Setup, s.strategy, s.workload, handover); err != nil {
			return nil, err
		}
	}
	s.workload, err = experiment.LiveWorkload()
	return s, err
}

func (e *Explanation) fromReplay(ctx context.Context, saved *savedRun, own []device.Strategy) error {
	s, err := newStage(ctx, saved.folder, e.Row, own)
	if err != nil {
		return err
	}
	index := e.Request - 1
	if other := s.otherRequest(e.Row); other != "" {
		none := results.Undefined()
		e.Replay = &Replay{Result: Result{Startup: none, Promised: none, Stalled: none}}
		e.Replay.Verdict = "The replay differs from the saved row: " + other + ". " + saved.whyDifferent(results.SimEngine)
		e.Cause = "That cannot be told, since the saved scenario no longer makes this request."
		return nil
	}
	story, err := sim.Follow(ctx, s.Setup, s.strategy, s.warm, s.workload, index, func(devices []*device.Device) {
		e.Caches = s.caches(devices, s.workload.Requests[index].Clip)
	})
	if err != nil {
		return err
	}
	e.tell(s, story)
	e.Replay = &Replay{Result: resultOf(story.Viewing.Outcome)}
	e.check(saved, len(story.Steps) > 1)
	return nil
}

// otherRequest says how the stage's request differs from the one in a row, or is "" if they are the same.
func (s *stage) otherRequest(row Row) string {
	if row.Request > len(s.workload.Requests) {
		return "it has only " + format.Counted(len(s.workload.Requests), "request")
	}
	r := s.workload.Requests[row.Request-1]
	viewer, clip := s.Name(int(r.Device)), s.Catalog.Clip(r.Clip).Name
	if asRead(viewer) == row.Viewer && asRead(clip) == row.Clip && int(r.Round) == row.Round {
		return ""
	}
	return fmt.Sprintf("its request %d is device %s's, for clip %s in round %d", row.Request, viewer, clip, r.Round)
}

func resultOf(o results.Outcome) Result {
	none := results.Undefined()
	switch {
	case o.Failed:
		return Result{failed, none, none, none}
	case o.GaveUp:
		return Result{gaveUp, results.Number(o.Startup), results.Number(o.Promised), 0}
	}
	return Result{played, results.Number(o.Startup), results.Number(o.Promised), results.Number(o.Stalled)}
}

// check compares the replay with the saved row. Of a live row, it can vouch only
// for the outcome and the promise; the rest is what the viewer measured.
func (e *Explanation) check(saved *savedRun, changed bool) {
	replay, live := e.Replay, e.Engine == results.LiveEngine
	near := func(a, b results.Number, tolerance float64) bool { return math.Abs(float64(a-b)) <= tolerance }
	switch {
	case replay.Outcome != e.Outcome:
	case e.Outcome == failed:
		replay.Agrees = true
	case e.Outcome == gaveUp:
		replay.Agrees = live || near(replay.Startup, e.Startup, simTolerance)
	case live:
		replay.Agrees = near(replay.Promised, e.Promised, liveTolerance)
	default:
		replay.Agrees = near(replay.Promised, e.Promised, simTolerance) && near(replay.Startup, e.Startup, simTolerance) &&
			near(replay.Stalled, e.Stalled, simTolerance)
	}
	switch {
	case !replay.Agrees:
		replay.Verdict = fmt.Sprintf("The replay differs from the saved row: in the row the request %s, and in the replay it %s. "+
			"What follows explains the replay. %s", e.exactly(), replay.exactly(), saved.whyDifferent(e.Engine))
	case live && e.Outcome == played:
		replay.Verdict = "The replay agrees with the saved row: both promise " + format.Seconds(e.Promised) + "." + e.measuredAgainst(changed)
	default:
		replay.Verdict = "The replay agrees with the saved row."
	}
}

// measuredAgainst says where a live wait is not the replay's, or is "".
func (e *Explanation) measuredAgainst(changed bool) string {
	gap := e.wait() - e.Replay.wait()
	if math.Abs(float64(gap)) <= liveTolerance {
		return ""
	}
	way, reason := "longer", "real peers send in chunks, and meet the host's delays and any --derate or link trace"
	if gap < 0 {
		way, gap = "shorter", -gap
	}
	if changed {
		reason = "real peers take time to notice an event, and resume from the last whole chunk"
	}
	return fmt.Sprintf(" The viewer measured a wait %s %s than the replay's; %s.",
		format.Seconds(gap), way, reason)
}

// exactly prints a result with every digit that a row has.
func (r Result) exactly() string {
	seconds := func(n results.Number) string { return table.Number(math.Round(float64(n)*1e6)/1e6) + " s" }
	switch r.Outcome {
	case failed:
		return "failed"
	case gaveUp:
		return "gave up after " + seconds(r.Startup)
	}
	text := "was promised " + seconds(r.Promised) + " and started after " + seconds(r.Startup)
	if r.Stalled > 0 {
		text += ", with stalls of " + seconds(r.Stalled)
	}
	return text
}

func (s *savedRun) whyDifferent(engine results.Engine) string {
	why := "The folder may have been edited, or the policy may not decide the same way each time."
	if engine == results.LiveEngine {
		why = "Real peers meet events and finish streams at the times that they measure, so their caches can part from the simulator's."
	}
	if s.Version != version.String() {
		why += fmt.Sprintf(" It was saved by homenet %s, and this is %s.", s.Version, version.String())
	}
	return why
}

func (s *stage) caches(devices []*device.Device, wanted media.ClipID) []Cache {
	caches := make([]Cache, len(devices))
	for id, d := range devices {
		elite := d.EliteHeld()
		c := Cache{
			Device: s.Name(id), Away: !d.Home().Present(id), Elite: []string{}, Collaborative: []string{}, Holds: [][2]units.Seconds{},
			EliteBytes: d.EliteUsed(), PrivateBytes: d.Config().Storage.Private,
		}
		c.CollaborativeBytes = d.Used() + d.AheadSize() - c.EliteBytes
		for _, clip := range d.StoredClips() {
			name := s.Catalog.Clip(clip).Name
			if len(elite[clip]) > 0 {
				c.Elite = append(c.Elite, name)
			}
			if len(slices.Clone(d.Stored(clip)).RemoveAll(elite[clip])) > 0 {
				c.Collaborative = append(c.Collaborative, name)
			}
		}
		for _, span := range d.Stored(wanted) {
			c.Holds = append(c.Holds, [2]units.Seconds{s.Catalog.Start(wanted, span.From), s.Catalog.Start(wanted, span.To)})
		}
		caches[id] = c
	}
	return caches
}
