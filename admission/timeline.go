package admission

import (
	"slices"

	"homenet/units"
)

// fanOut is the most steps that one node of a timeline holds.
const fanOut = 16

// residue is the most that rounding leaves of rates that were added and then subtracted.
const residue units.Rate = 1e-5

// step says what is booked from one time until the next step.
type step struct {
	at     units.Seconds
	booked units.Rate
}

// timeline is a sequence of steps in order of time. Nothing is booked before
// the first. It is a B-tree, so a short one is a plain slice, and in a long one
// both an insertion and the peak of any stretch take logarithmic time.
type timeline struct {
	// In a node with children, steps[i] has the first time and the peak of children[i].
	steps    []step
	children []*timeline
	known    findings // only in the calendar's ends
}

func (t *timeline) isEmpty() bool { return len(t.steps) == 0 }

func (t *timeline) clear() {
	t.steps = t.steps[:0]
	if t.children != nil || t.known.sight != 0 {
		t.children, t.known = nil, findings{}
	}
}

// after returns the index of the node's first step later than a time.
func (t *timeline) after(at units.Seconds) int {
	low, high := 0, len(t.steps)
	for low < high {
		if mid := int(uint(low+high) / 2); t.steps[mid].at <= at {
			low = mid + 1
		} else {
			high = mid
		}
	}
	return low
}

// childAt returns the index of the child in which a time belongs.
func (t *timeline) childAt(at units.Seconds) int { return max(t.after(at)-1, 0) }

// peak returns the most that is booked in [from, to), or the first amount that reaches enough.
func (t *timeline) peak(from, to units.Seconds, enough units.Rate) (peak units.Rate) {
	i := t.after(from)
	if t.children == nil {
		if i > 0 {
			peak = t.steps[i-1].booked
		}
		for ; i < len(t.steps) && t.steps[i].at < to && peak < enough; i++ {
			if t.steps[i].booked > peak {
				peak = t.steps[i].booked
			}
		}
		return peak
	}
	if i > 0 {
		peak = t.children[i-1].peak(from, to, enough)
	}
	for ; i < len(t.steps) && t.steps[i].at < to && peak < enough; i++ {
		most := t.steps[i].booked
		if most <= peak {
			continue
		}
		if whollyInside := i+1 < len(t.steps) && t.steps[i+1].at <= to; !whollyInside || most >= enough {
			most = t.children[i].peak(from, to, enough)
		}
		peak = max(peak, most)
	}
	return peak
}

// later returns some of the steps after a time, beginning with the first of them.
func (t *timeline) later(than units.Seconds) []step {
	if t.children == nil {
		return t.steps[t.after(than):]
	}
	for _, child := range t.children[t.childAt(than):] {
		if steps := child.later(than); len(steps) > 0 {
			return steps
		}
	}
	return nil
}

// next returns the time of the first step after a time, or never.
func (t *timeline) next(after units.Seconds) units.Seconds {
	if steps := t.later(after); len(steps) > 0 {
		return steps[0].at
	}
	return never()
}

// add changes what is booked throughout [from, to), whose bounds must be steps.
// It visits every step between them, so that each is the sum of its bookings in
// the order in which they were made, whatever the shape of the tree.
func (t *timeline) add(rate units.Rate, from, to units.Seconds) {
	for i := t.childAt(from); i < len(t.steps) && t.steps[i].at < to; i++ {
		if t.children != nil {
			t.children[i].add(rate, from, to)
			t.steps[i] = t.children[i].summary()
			continue
		}
		t.steps[i].booked += rate
		if rate < 0 && t.steps[i].booked < residue {
			t.steps[i].booked = 0
		}
	}
}

// summary returns the step that stands for a node in its parent.
func (t *timeline) summary() step {
	whole := t.steps[0]
	for _, s := range t.steps[1:] {
		if s.booked > whole.booked {
			whole.booked = s.booked
		}
	}
	return whole
}

// mark makes sure that there is a step at a time, and changes nothing that is booked.
func (t *timeline) mark(at units.Seconds) {
	t.insert(at)
	if len(t.steps) > fanOut {
		root := *t
		*t = timeline{steps: []step{{}}, children: []*timeline{&root}, known: findings{sight: root.known.sight}}
		t.splitChild(0)
	}
}

// insert is mark, but may leave the node itself too full.
func (t *timeline) insert(at units.Seconds) {
	if t.children != nil {
		i := t.childAt(at)
		t.children[i].insert(at)
		t.steps[i].at = t.children[i].steps[0].at
		if len(t.children[i].steps) > fanOut {
			t.splitChild(i)
		}
		return
	}
	i, added := t.after(at), step{at: at}
	if i > 0 {
		if t.steps[i-1].at == at {
			return
		}
		added.booked = t.steps[i-1].booked
	}
	t.steps = append(t.steps, step{})
	copy(t.steps[i+1:], t.steps[i:])
	t.steps[i] = added
}

func (t *timeline) splitChild(i int) {
	const half = fanOut / 2
	left := t.children[i]
	right := &timeline{steps: append(make([]step, 0, fanOut+1), left.steps[half:]...)}
	right.known.sight = left.known.sight
	left.steps = left.steps[:half]
	if left.children != nil {
		right.children = slices.Clone(left.children[half:])
		left.children = slices.Delete(left.children, half, len(left.children))
	}
	t.steps[i] = left.summary()
	t.steps = slices.Insert(t.steps, i+1, right.summary())
	t.children = slices.Insert(t.children, i+1, right)
}

// trim drops the steps that are over by a time. The step in force then stays.
func (t *timeline) trim(now units.Seconds) {
	if len(t.steps) == 0 {
		return
	}
	i := t.childAt(now)
	t.steps = slices.Delete(t.steps, 0, i)
	if t.children == nil {
		return
	}
	t.children = slices.Delete(t.children, 0, i)
	t.children[0].trim(now)
	t.steps[0] = t.children[0].summary()
	if len(t.children) == 1 && t.children[0].children == nil {
		*t = *t.children[0]
	}
}
