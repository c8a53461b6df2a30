package media

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"homenet/internal/heap"
	"homenet/units"
)

// Bounds on a generated service, which is held in memory.
const (
	maxCatchUpRequests = 20_000_000
	maxCatchUpClips    = 1_000_000
	maxCatchUpDays     = 36_500
)

// CatchUpConfig describes a catch-up TV service. Generation ends at Duration or
// after Requests, whichever comes first; at least one must be set.
type CatchUpConfig struct {
	Duration units.Seconds
	Requests int
	Devices  int // each request comes from one of these, at random

	ReleasesPerDay float64
	PopularShare   float64
	Audience       float64 // a factor on every request rate; the paper's audience is 1
	Length         units.Seconds
	Rate           units.Rate
}

// PaperCatchUp returns the service of Hong, De Vleeschauwer and Baccelli, whose
// audience makes about 2,400 requests a day. The paper gives no duration or bit
// rate: 60 days and 2 Mbit/s are ours.
func PaperCatchUp() CatchUpConfig {
	return CatchUpConfig{
		Duration: 60 * units.Day, Devices: 1,
		ReleasesPerDay: 10, PopularShare: 0.1, Audience: 1,
		Length: 120 * units.Minute, Rate: 2 * units.Mbps,
	}
}

// HomeCatchUp returns the paper's service cut down to one household, which
// follows two new programmes a day and watches about three a day on each
// device, until it has made the given number of requests.
func HomeCatchUp(devices, requests int) CatchUpConfig {
	c := PaperCatchUp()
	c.Duration, c.Requests, c.Devices, c.ReleasesPerDay = 0, requests, devices, 2
	return c.WithRequestsPerDay(3 * float64(devices))
}

// WithRequestsPerDay returns c with the Audience that makes that many requests
// a day, not counting the weekly boosts of popular programmes. Those add about
// a quarter after half a year, and grow with the logarithm of time.
func (c CatchUpConfig) WithRequestsPerDay(requests float64) CatchUpConfig {
	const ordinary = 86 * 2 // the mean ρ₀ times the mean τ
	perRelease := ordinary * (1 - c.PopularShare + 5*c.PopularShare)
	c.Audience = requests / (c.ReleasesPerDay * perRelease)
	return c
}

func (c CatchUpConfig) check() error {
	positive := func(x float64) bool { return x > 0 && !math.IsInf(x, 1) }
	switch {
	case !(c.Duration >= 0) || c.Requests < 0 || c.Duration == 0 && c.Requests == 0:
		return errors.New("catch-up TV needs a positive duration or number of requests")
	case c.Devices < 1:
		return errors.New("catch-up TV needs at least one device")
	case !positive(c.ReleasesPerDay) || !positive(c.Audience):
		return errors.New("catch-up TV needs a positive release rate and audience")
	case !(c.PopularShare >= 0 && c.PopularShare <= 1):
		return errors.New("the share of popular programmes must be between 0 and 1")
	case !positive(float64(c.Length)) || !positive(float64(c.Rate)):
		return errors.New("programmes need a positive length and bit rate")
	}
	return nil
}

// CatchUpTV is a generated service. Its clips are in order of release, not of
// popularity, and none exists at the start: caches should begin empty.
type CatchUpTV struct {
	Clips    []Clip
	Demand   []Demand // of each clip, on the workload's clock
	Workload Workload // timed, from the first request
}

// CatchUp generates a service: programmes are released as a Poisson process,
// and each is requested as a Poisson process whose rate is its Demand, with ρ₀
// uniform over 43–129 a day and τ over 1–3 days. With the same random numbers,
// a longer run begins with the requests of a shorter one.
func CatchUp(ctx context.Context, c CatchUpConfig, rng *rand.Rand) (*CatchUpTV, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	g := catchUp{config: c, rng: rng, events: heap.New(func(a, b airing) bool { return a.time < b.time })}
	g.planRelease(0)
	for step := 0; c.Requests == 0 || len(g.requests) < c.Requests; step++ {
		if step%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		e := g.events.Pop()
		if c.Duration > 0 && e.time >= c.Duration {
			break
		}
		if len(g.requests) >= maxCatchUpRequests || len(g.demand) >= maxCatchUpClips || e.time > maxCatchUpDays*units.Day {
			return nil, fmt.Errorf("catch-up TV is limited to %d requests, %d programmes and %d days",
				maxCatchUpRequests, maxCatchUpClips, maxCatchUpDays)
		}
		g.handle(e)
	}
	if len(g.requests) == 0 {
		return nil, errors.New("catch-up TV made no requests; give it longer or a larger audience")
	}
	return g.service(), nil
}

// airing is a release (NoClip), the start of a programme's spell, or a request.
type airing struct {
	time    units.Seconds
	clip    ClipID
	week    int
	request bool
}

type catchUp struct {
	config   CatchUpConfig
	rng      *rand.Rand
	events   *heap.Heap[airing]
	demand   []Demand
	requests []Request
}

func (g *catchUp) planRelease(after units.Seconds) {
	gap := units.Day * units.Seconds(g.rng.ExpFloat64()/g.config.ReleasesPerDay)
	g.events.Push(airing{time: after + gap, clip: NoClip})
}

func (g *catchUp) handle(e airing) {
	switch {
	case e.clip == NoClip:
		g.planRelease(e.time)
		e.clip = ClipID(len(g.demand))
		g.demand = append(g.demand, Demand{
			Release: e.time,
			Initial: (43 + 86*g.rng.Float64()) * g.config.Audience,
			Decay:   units.Seconds(1+2*g.rng.Float64()) * units.Day,
			Popular: g.rng.Float64() < g.config.PopularShare,
		})
	case e.request:
		// Not IntN, whose use of random numbers depends on the number of devices.
		device := int32(g.rng.Float64() * float64(g.config.Devices))
		g.requests = append(g.requests, Request{Time: e.time, Device: device, Clip: e.clip})
	}
	demand := g.demand[e.clip]
	s := demand.spell(e.week)
	if at, ok := s.after(e.time, g.rng.ExpFloat64()); ok {
		g.events.Push(airing{time: at, clip: e.clip, week: e.week, request: true})
	} else if demand.Popular {
		g.events.Push(airing{time: s.end, clip: e.clip, week: e.week + 1})
	}
}

func (g *catchUp) service() *CatchUpTV {
	first := g.requests[0].Time
	for i := range g.requests {
		g.requests[i].Time -= first
	}
	clips := make([]Clip, len(g.demand))
	for i := range clips {
		clips[i] = Clip{Name: strconv.Itoa(i), Rate: g.config.Rate, Length: g.config.Length}
		g.demand[i].Release -= first
	}
	return &CatchUpTV{Clips: clips, Demand: g.demand, Workload: Workload{Requests: g.requests, Timed: true}}
}
