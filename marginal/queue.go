package marginal

import "math"

// These three were fitted, and serve every home.
const (
	// roomDelay is how long a full bottleneck takes to have room, in typical streams' durations.
	roomDelay = 0.5
	// lasting is the share of crowding that depends on how long a stream lasts.
	// The rest does not, since a later stream keeps the rate that it got at its start.
	lasting = 0.25
	// hiding is how much of a queue each second that can be played meanwhile hides.
	hiding = 0.5
)

// idlePrice makes a home with no waiting still prefer to save bytes on its slowest links.
// It must not outweigh a start-up buffer, which may take only milliseconds.
const idlePrice, idlePriceBesideBuffer = 1e-3, 1e-7

// places is a four-point Gauss-Legendre rule. It averages over a request's
// place in the order of arrival, from first (0) to last (1).
var places = [...]struct{ place, weight float64 }{
	{0.0694318442, 0.1739274226}, {0.3300094782, 0.3260725774}, {0.6699905218, 0.3260725774}, {0.9305681558, 0.1739274226},
}

// demand is what one request asks of a bottleneck, over the clips and the viewers.
type demand struct {
	viewers, others int     // how many devices are behind the bottleneck, and how many are not
	needed, booked  load    // by a viewer behind it
	detours         load    // what any other viewer books
	peak, work      float64 // sums over the requests, whose ratio is a typical duration
	filling         filling
}

// queue is the waiting at one bottleneck, among viewers who come in a random
// order. Its curves go by the share of the bottleneck that a stream asks for.
type queue struct {
	viewers  float64
	meanLoad float64 // of all its viewers together, as a share
	duration float64 // of a typical stream, in seconds
	filling  filling

	// What the stream costs each other viewer:
	crowding curve   // by taking the room that was left, in typical durations
	delay    curve   // by lengthening the queue, in its own durations
	overrun  float64 // the further delay for each whole share past the first

	// What its own viewer waits:
	slowed curve // by getting less than it asks for, in its own durations
	queued curve // until there is room, in typical durations
	queues curve // the chance that it queues
}

// waitBehind returns the wait, in durations, of a stream that asks for some
// steps of a bottleneck when others have asked first. Like admission, it takes
// the better of starting at once on what is left, and waiting for room.
func waitBehind(ahead, asked int) (wait float64, slowed bool) {
	over := float64(ahead + asked - full)
	if over <= 0 || asked == 0 {
		return 0, false
	}
	forRoom := roomDelay + over/full
	if ahead < full && over/float64(full-ahead) < forRoom {
		return over / float64(full-ahead), true
	}
	return forRoom, false
}

// loadsAhead returns the load that a request finds. It also returns the load
// that another viewer would find but for that request, weighted by the chance
// that the request comes first.
func (d *demand) loadsAhead(watching float64) (own load, another curve) {
	for _, p := range places {
		one := d.booked.sometimes(watching * p.place)
		rest := one.times(d.viewers - 2).plus(d.detours.sometimes(watching * p.place).times(d.others))
		all := rest
		if d.viewers > 1 {
			all = rest.plus(one)
		}
		for step := range another {
			own.chance[step] += p.weight * all.chance[step]
			another[step] += p.weight * watching * p.place * rest.chance[step]
		}
		own.mean += p.weight * all.mean
	}
	return own, another
}

// newQueue averages waitBehind over the loads that a stream may find, and over
// what the viewers after it may need.
func newQueue(d *demand, watching float64) *queue {
	needy := 1 - d.needed.chance[0]
	q := &queue{viewers: float64(d.viewers), meanLoad: d.booked.mean * float64(d.viewers), overrun: watching * needy / 2, filling: d.filling}
	if d.peak > 0 {
		q.duration = d.work / d.peak
	}
	var meanWait curve // of another viewer, by the load ahead of it
	for ahead := range meanWait {
		for asked, chance := range d.needed.chance {
			wait, _ := waitBehind(ahead, asked)
			meanWait[ahead] += chance * wait
		}
	}
	own, another := d.loadsAhead(watching)
	overload := own.overload()
	for asked := 1; asked <= full; asked++ {
		q.queued[asked] = overload
		for ahead, chance := range own.chance {
			q.crowding[asked] += another[ahead] * (meanWait[min(ahead+asked, full)] - meanWait[ahead])
			q.delay[asked] += another[ahead] * needy * float64(max(ahead+asked-full, 0)) / full
			wait, slowed := waitBehind(ahead, asked)
			if slowed {
				q.slowed[asked] += chance * wait
			} else if wait > 0 {
				q.queued[asked] += chance * wait
				q.queues[asked] += chance
			}
		}
	}
	return q
}

// blend moves the queue some share of the way to another.
func (q *queue) blend(other *queue, share float64) {
	q.duration += share * (other.duration - q.duration)
	q.meanLoad += share * (other.meanLoad - q.meanLoad)
	q.overrun += share * (other.overrun - q.overrun)
	q.filling.chance += share * (other.filling.chance - q.filling.chance)
	q.filling.mean += share * (other.filling.mean - q.filling.mean)
	q.crowding.blend(&other.crowding, share)
	q.delay.blend(&other.delay, share)
	q.slowed.blend(&other.slowed, share)
	q.queued.blend(&other.queued, share)
	q.queues.blend(&other.queues, share)
}

// harm returns the seconds that a request makes other viewers wait. Its own
// viewer may be behind the bottleneck, or only send a detour through it.
func (q *queue) harm(u *use, behind bool, idle float64) float64 {
	others := q.viewers
	if behind {
		others--
	}
	duration := u.work / u.peak
	crowding := q.crowding.at(u.peak) * ((1-lasting)*q.duration + lasting*duration)
	delay := (q.delay.at(u.peak) + q.overrun*max(u.peak-1, 0)) * duration
	return others*(crowding+delay) + idle*u.work
}

// ownWait returns the seconds that a request's own viewer waits. What it can
// play without the bottleneck hides some of the queue, taken to be exponential.
func (q *queue) ownWait(u *use) float64 {
	slowed := u.deadline * (q.slowed.at(u.need) + max(u.need-1, 0))
	queued := q.duration * q.queued.at(u.need)
	slack := min(u.firstNeeded, u.deadline*(1-u.need))
	if slack > 0 && queued > 0 {
		queued *= math.Exp(-hiding * slack * q.queues.at(u.need) / queued)
	}
	return slowed + queued
}
