package admission

import (
	"slices"

	"homenet/internal/heap"
	"homenet/units"
)

// backlog holds the tickets that are booked, oldest first. A round only adds
// tickets and clears them, so the two indexes catch up when they are needed.
type backlog struct {
	entries []entry
	dropped int // how many entries are gone

	// Both are nil until they are needed.
	byID            map[TicketID][]int // places in entries[:inByID]
	byEnd           *heap.Heap[ending] // of entries[:inByEnd]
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
	b.byID, b.byEnd = nil, nil
	b.dropped, b.inByID, b.inByEnd = 0, 0, 0
}

func (b *backlog) drop(place int) {
	if !b.entries[place].gone {
		b.entries[place].gone = true
		b.dropped++
	}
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
		if !b.entries[place].gone {
			b.drop(place)
			b.byID[id] = b.byID[id][i+1:]
			return b.entries[place].Ticket, true
		}
	}
	return Ticket{}, false
}

// expire removes the tickets whose last byte has arrived.
func (b *backlog) expire(now units.Seconds) {
	if b.byEnd == nil {
		b.byEnd = heap.New(func(x, y ending) bool { return x.at < y.at })
	}
	for ; b.inByEnd < len(b.entries); b.inByEnd++ {
		b.byEnd.Push(ending{b.entries[b.inByEnd].End(), b.inByEnd})
	}
	for b.byEnd.Len() > 0 && b.byEnd.Top().at <= now {
		over := b.byEnd.Pop()
		b.drop(over.place)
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
