package admission

import (
	"container/heap"
	"slices"

	"homenet/units"
)

// backlog holds the tickets that are booked, oldest first. A round only adds
// tickets and clears them, so the two indexes catch up when they are needed.
type backlog struct {
	entries []entry
	dropped int // how many entries are gone

	byID            map[TicketID][]int // places in entries[:inByID]
	byEnd           endHeap            // of entries[:inByEnd]
	inByID, inByEnd int
}

type entry struct {
	Ticket
	gone bool
}

func (b *backlog) len() int { return len(b.entries) - b.dropped }

func (b *backlog) add(ticket Ticket) { b.entries = append(b.entries, entry{Ticket: ticket}) }

func (b *backlog) clear() {
	b.entries = b.entries[:0]
	b.compact()
}

// compact closes up the entries, which moves them and so empties the indexes.
func (b *backlog) compact() {
	if b.dropped > 0 {
		b.entries = slices.DeleteFunc(b.entries, func(e entry) bool { return e.gone })
	}
	b.byID, b.byEnd = nil, b.byEnd[:0]
	b.dropped, b.inByID, b.inByEnd = 0, 0, 0
}

// drop marks an entry as gone, and reports whether it was still there.
func (b *backlog) drop(place int) bool {
	if b.entries[place].gone {
		return false
	}
	b.entries[place].gone = true
	b.dropped++
	return true
}

// take removes and returns the oldest ticket with an id.
func (b *backlog) take(id TicketID) (Ticket, bool) {
	if b.byID == nil {
		b.byID = map[TicketID][]int{}
	}
	for ; b.inByID < len(b.entries); b.inByID++ {
		added := b.entries[b.inByID].ID
		b.byID[added] = append(b.byID[added], b.inByID)
	}
	for i, place := range b.byID[id] {
		if b.drop(place) {
			b.byID[id] = b.byID[id][i+1:]
			return b.entries[place].Ticket, true
		}
	}
	return Ticket{}, false
}

// expire removes the tickets whose last byte has arrived.
func (b *backlog) expire(now units.Seconds) {
	for ; b.inByEnd < len(b.entries); b.inByEnd++ {
		heap.Push(&b.byEnd, ending{b.entries[b.inByEnd].End(), b.inByEnd})
	}
	for len(b.byEnd) > 0 && b.byEnd[0].at <= now {
		b.drop(b.byEnd[0].place)
		heap.Pop(&b.byEnd)
	}
	if b.dropped > b.len() {
		b.compact()
	}
}

// ending says when the ticket at a place in the backlog ends.
type ending struct {
	at    units.Seconds
	place int
}

// endHeap has the earliest ending first. Pop discards it.
type endHeap []ending

func (h *endHeap) Len() int           { return len(*h) }
func (h *endHeap) Less(i, j int) bool { return (*h)[i].at < (*h)[j].at }
func (h *endHeap) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *endHeap) Push(e any)         { *h = append(*h, e.(ending)) }

func (h *endHeap) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}
