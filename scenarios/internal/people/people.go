// Package people generates the household workload: one person at each device
// that watches, who follows a few series, stops and resumes, and sometimes watches again.
package people

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"homenet/media"
	"homenet/units"
)

// The habits are set so that a year's requests lie within the ranges of
// nine public Netflix accounts, which the tests list. No policy's result had a say in them.
const (
	followed     = 3    // titles that a person has under way
	mostSittings = 3    // in a day, in the whole home; there is at least one
	inEvening    = 0.75 // the share of sittings
	waitsTurn    = 0.93 // the chance of waiting until a housemate has finished

	// The chances as a sitting begins,
	switches  = 0.30 // of turning to another of one's titles
	stepsBack = 0.10 // of seeing the last episode again

	// in each play,
	stops  = 0.20 // of stopping part-way, which ends the sitting
	goesOn = 0.68 // of starting another after it
	tires  = 0.02 // of dropping the series after it

	// and on taking up a title. Otherwise it is new to the home.
	revisits = 0.27 // of one that the person has watched
	borrows  = 0.04 // of the one that a housemate is watching

	// pause lies between two plays, and before a device leaves, so that a short wait for a start fits in.
	pause units.Seconds = 20
	// leastPlay is the shortest play of a clip that is longer.
	leastPlay = units.Minute
	hour      = 60 * units.Minute
)

// Absence is a time for which a device is out of the home.
type Absence struct{ From, To units.Seconds }

// NextAbsence returns the first of a device's absences that is not over at some time. If there is none, it never begins.
func NextAbsence(out []Absence, now units.Seconds) Absence {
	next := sort.Search(len(out), func(i int) bool { return out[i].To > now })
	if next == len(out) {
		return Absence{From: units.Seconds(math.Inf(1))}
	}
	return out[next]
}

// Home is what the people live with. Time 0 is midnight.
type Home struct {
	Catalog *media.Catalog
	Viewers []int             // the devices that watch
	Out     map[int][]Absence // by device, in order
	Days    int
	Zipf    float64 // the exponent of the titles' popularity
}

// Watch returns the home's requests. With the same random numbers, a longer run begins with those of a shorter one.
func (h Home) Watch(rng *rand.Rand) media.Workload {
	g := generator{Home: h, rng: rng, titles: inOrderOfDiscovery(titlesOf(h.Catalog), h.Zipf, rng)}
	for _, device := range h.Viewers {
		g.people = append(g.people, &person{device: device, out: h.Out[device]})
	}
	for day := range h.Days {
		for _, start := range g.sittings() {
			g.sit(units.Seconds(day)*units.Day + start)
		}
	}
	end := units.Seconds(h.Days) * units.Day
	requests := slices.DeleteFunc(g.requests, func(r media.Request) bool { return r.Time >= end })
	slices.SortStableFunc(requests, func(a, b media.Request) int { return cmp.Compare(a.Time, b.Time) })
	return media.Workload{Requests: requests, Timed: true}
}

type generator struct {
	Home
	rng        *rand.Rand
	people     []*person
	titles     []title
	discovered int           // titles; after the last, the home goes through them again
	busyUntil  units.Seconds // the end of the last sitting
	requests   []media.Request
}

type person struct {
	device    int
	out       []Absence
	bookmarks [followed]bookmark
	current   int // of the bookmarks
	past      []title
	busyUntil units.Seconds
}

// bookmark is how far a person has come in a title.
type bookmark struct {
	title    title
	episode  int
	position units.Seconds
}

func (b *bookmark) finished() bool { return b.episode == len(b.title) }

// timeLeft returns for how long a person can watch from some time on, before the device goes out.
func (p *person) timeLeft(now units.Seconds) units.Seconds {
	return NextAbsence(p.out, now).From - pause - now
}

func (g *generator) chance(p float64) bool { return g.rng.Float64() < p }

// sittings returns the times of day at which somebody sits down to watch.
func (g *generator) sittings() []units.Seconds {
	starts := make([]units.Seconds, 1+g.rng.IntN(mostSittings))
	for i := range starts {
		hours := 8 + 10*g.rng.Float64()
		if g.chance(inEvening) {
			hours = 18 + 2*g.rng.Float64() + 2*g.rng.Float64()
		}
		starts[i] = wholeSeconds(units.Seconds(hours) * hour)
	}
	slices.Sort(starts)
	return starts
}

func wholeSeconds(t units.Seconds) units.Seconds { return units.Seconds(math.Floor(float64(t))) }

// sit has one of those who are in watch for a while.
func (g *generator) sit(now units.Seconds) {
	if g.chance(waitsTurn) {
		now = max(now, g.busyUntil)
	}
	free := slices.DeleteFunc(slices.Clone(g.people), func(p *person) bool { return p.busyUntil > now || p.timeLeft(now) < leastPlay })
	if len(free) == 0 {
		return
	}
	p := free[g.rng.IntN(len(free))]
	if g.chance(switches) {
		p.current = (p.current + 1 + g.rng.IntN(followed-1)) % followed
	}
	if b := &p.bookmarks[p.current]; b.episode > 0 && b.position == 0 && g.chance(stepsBack) {
		b.episode--
	}
	for more := true; more; {
		played, toEnd := g.play(p, now)
		now += played + pause
		more = toEnd && g.chance(goesOn) && p.timeLeft(now) >= leastPlay
	}
	p.busyUntil, g.busyUntil = now, max(g.busyUntil, now)
}

// play makes one request, and returns how long it lasts and whether it reaches the clip's end.
func (g *generator) play(p *person, now units.Seconds) (played units.Seconds, toEnd bool) {
	b := &p.bookmarks[p.current]
	if b.finished() {
		*b = bookmark{title: g.takeUp(p)}
	}
	request := media.Request{Time: now, Device: int32(p.device), Clip: b.title[b.episode], Seek: b.position}
	length := g.Catalog.Clip(request.Clip).Length
	rest := length - b.position
	played = rest
	if rest > 2*leastPlay && g.chance(stops) {
		played = wholeSeconds(leastPlay + units.Seconds(g.rng.Float64())*(rest-2*leastPlay))
	}
	played = min(played, g.lastStop(request.Clip, b.position+p.timeLeft(now))-b.position)
	if played <= 0 {
		return 0, false
	}
	if played < length {
		request.Watch = float64(played / length)
	}
	g.requests = append(g.requests, request)

	if played < rest {
		b.position += played
		return played, false
	}
	b.episode, b.position = b.episode+1, 0
	if g.chance(tires) {
		b.title = b.title[:b.episode]
	}
	if b.finished() {
		p.past = append(p.past, b.title)
	}
	return played, true
}

// lastStop returns the last edge of a block up to some display time. A stream runs to the end of its last block.
func (g *generator) lastStop(clip media.ClipID, latest units.Seconds) units.Seconds {
	after := sort.Search(g.Catalog.Blocks(clip)+1, func(block int) bool { return g.Catalog.Start(clip, block) > latest })
	return g.Catalog.Start(clip, after-1)
}

// takeUp chooses a person's next title.
func (g *generator) takeUp(p *person) title {
	housemate := g.people[g.rng.IntN(len(g.people))]
	theirs := housemate.bookmarks[housemate.current].title
	switch choice := g.rng.Float64(); {
	case choice < revisits && len(p.past) > 0:
		return p.past[g.rng.IntN(len(p.past))]
	case choice > 1-borrows && theirs != nil:
		return theirs
	}
	g.discovered++
	return g.titles[(g.discovered-1)%len(g.titles)]
}
