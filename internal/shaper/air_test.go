package shaper_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/shaper"
	"homenet/linkmodel"
	"homenet/units"
)

// bench is some air, its clock, and what became of its parcels.
type bench struct {
	*shaper.Shaper
	t      *testing.T
	now    units.Seconds
	timers []timer
	fates  []string
}

type timer struct {
	at   units.Seconds
	ring func()
}

func (b *bench) Now() units.Seconds           { return b.now }
func (b *bench) At(t units.Seconds, f func()) { b.timers = append(b.timers, timer{t, f}) }

func (b *bench) runUntil(end units.Seconds) {
	for {
		slices.SortStableFunc(b.timers, func(x, y timer) int { return cmp.Compare(x.at, y.at) })
		if len(b.timers) == 0 || b.timers[0].at > end {
			b.now = end
			return
		}
		next := b.timers[0]
		b.timers, b.now = b.timers[1:], max(b.now, next.at)
		next.ring()
	}
}

// chain has six devices in a row. Every link, and the line, carries 1,000 bytes a second.
func chain(medium linkmodel.Medium) linkmodel.Network {
	links := linkmodel.New([]string{"a", "b", "c", "d", "e", "f"})
	for id := range 5 {
		links.Set(id, id+1, 8000)
		links.Set(id+1, id, 8000)
	}
	return linkmodel.Network{Links: links, Broadband: 8000, Medium: medium}
}

func newBench(t *testing.T, medium linkmodel.Medium, limit units.Bytes) *bench {
	b := &bench{t: t}
	b.Shaper = shaper.New(shaper.Config{Network: chain(medium), Clock: b, Derate: 1, Limit: limit})
	return b
}

// parcel has 1,000 bytes, and goes from a node to the next.
func (b *bench) parcel(name string, from int) shaper.Parcel {
	return shaper.Parcel{Link: shaper.Link{From: from, To: from + 1}, Size: 1000, Done: func(busy units.Seconds, err error) {
		fate := fmt.Sprintf("%s at %g after %g", name, float64(b.now), float64(busy))
		if err != nil {
			fate = fmt.Sprintf("%s at %g: %v", name, float64(b.now), err)
		}
		b.fates = append(b.fates, fate)
	}}
}

func (b *bench) send(name string, from int, due units.Seconds, tag shaper.Tag) {
	p := b.parcel(name, from)
	p.Due, p.Tag = due, tag
	require.NoError(b.t, b.Send(p))
}

func (b *bench) expect(fates ...string) {
	b.t.Helper()
	b.runUntil(100)
	assert.ElementsMatch(b.t, fates, b.fates)
}

func TestTheParcelDueFirstGoesFirstAndInterruptsAnother(t *testing.T) {
	b := newBench(t, linkmodel.Independent, 0)
	b.send("begun", 0, 9, shaper.Tag{})
	b.runUntil(0.25)
	b.send("late", 0, 5, shaper.Tag{})
	b.send("early", 0, 2, shaper.Tag{})
	b.send("as early", 0, 2, shaper.Tag{})
	b.expect("early at 1.25 after 1", "as early at 2.25 after 1", "late at 3.25 after 1", "begun at 4 after 1")
}

func TestLinksTakeTurnsWhereTheyShareTheAir(t *testing.T) {
	// On a radio 0>1 and 2>3 conflict, as 1 hears 2, but 4>5 is out of 0>1's earshot. The line is never in the air.
	for _, c := range []struct {
		medium     linkmodel.Medium
		from, done int
	}{
		{linkmodel.Independent, 1, 1}, {linkmodel.Shared, 4, 2}, {linkmodel.Shared, linkmodel.Origin, 1},
		{linkmodel.Radio, 1, 2}, {linkmodel.Radio, 2, 2}, {linkmodel.Radio, 4, 1},
	} {
		b := newBench(t, c.medium, 0)
		b.send("first", 0, 0, shaper.Tag{})
		b.send("second", c.from, 0, shaper.Tag{})
		b.expect("first at 1 after 1", fmt.Sprintf("second at %d after 1", c.done))
	}
}

func TestAParcelNeedsATurnInEachOfItsZones(t *testing.T) {
	b := newBench(t, linkmodel.Radio, 0)
	b.send("left", 0, 0, shaper.Tag{})
	b.send("right", 4, 0, shaper.Tag{})
	b.send("right again", 4, 0, shaper.Tag{})
	b.send("middle", 2, 1, shaper.Tag{})
	b.expect("left at 1 after 1", "right at 1 after 1", "right again at 2 after 1", "middle at 3 after 1")
}

func TestWithdrawalFreesTheLinkAtOnceAndSparesOtherParcels(t *testing.T) {
	b, tag := newBench(t, linkmodel.Shared, 0), shaper.Tag{Stream: 7, Attempt: 1}
	b.send("begun", 0, 0, tag)
	b.send("waiting", 0, 1, tag)
	b.send("next attempt", 0, 2, shaper.Tag{Stream: 7, Attempt: 2})
	b.send("relayed", 1, 3, tag)
	b.runUntil(0.5)
	b.Withdraw(0, tag)
	b.expect("begun at 0.5: the sender withdrew it", "waiting at 0.5: the sender withdrew it",
		"next attempt at 1.5 after 1", "relayed at 2.5 after 1")
}

func TestEachLinkHasItsOwnLimit(t *testing.T) {
	b := newBench(t, linkmodel.Independent, 2000)
	b.send("one", 0, 0, shaper.Tag{})
	b.send("two", 0, 0, shaper.Tag{Stream: 1})
	require.ErrorIs(t, b.Send(b.parcel("too many", 0)), shaper.ErrFull)
	b.send("elsewhere", 1, 0, shaper.Tag{})
	b.Withdraw(0, shaper.Tag{Stream: 1})
	b.send("in its place", 0, 0, shaper.Tag{})
	b.runUntil(1)
	b.send("later", 0, 0, shaper.Tag{})
	b.expect("one at 1 after 1", "two at 0: the sender withdrew it", "elsewhere at 1 after 1", "in its place at 2 after 1", "later at 3 after 1")
}

func TestANewRateAppliesToTheNextParcelAndABreakToAll(t *testing.T) {
	b := newBench(t, linkmodel.Independent, 0)
	b.send("begun", 0, 0, shaper.Tag{})
	b.send("next", 0, 0, shaper.Tag{})
	b.send("broken", 1, 0, shaper.Tag{})
	b.runUntil(0.5)
	changed := chain(linkmodel.Independent)
	changed.Links.Set(0, 1, 16000)
	changed.Links.Set(1, 2, 0)
	b.SetNetwork(changed)
	require.ErrorIs(t, b.Send(b.parcel("refused", 1)), shaper.ErrNoLink)
	b.expect("begun at 1 after 1", "next at 1.5 after 0.5", "broken at 0.5: no link")
}

func TestAnIdleLinkMakesUpOnlyWhatAParcelHasWaited(t *testing.T) {
	b := newBench(t, linkmodel.Independent, 0)
	b.runUntil(10)
	for _, name := range []string{"one", "two"} {
		p := b.parcel(name, 0)
		p.Waited = 0.25
		require.NoError(t, b.Send(p))
	}
	b.expect("one at 10.75 after 1", "two at 11.75 after 1")
}

func TestLateTimersLeaveNoGapBeforeAnUrgentParcel(t *testing.T) {
	for _, medium := range []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared, linkmodel.Radio} {
		t.Run(fmt.Sprint(medium), func(t *testing.T) {
			b := newBench(t, medium, 0)
			b.send("first", 0, 7, shaper.Tag{})
			b.send("second", 0, 8, shaper.Tag{})
			b.send("third", 0, 9, shaper.Tag{})
			b.now = 2.5 // no timer has fired, though the third has been on its way for half a second
			b.send("urgent", 0, 0, shaper.Tag{})
			b.expect("first at 2.5 after 1", "second at 2.5 after 1", "urgent at 3.5 after 1", "third at 4 after 1")
		})
	}
}
