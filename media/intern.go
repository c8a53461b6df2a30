package media

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"

	"homenet/internal/table"
)

// interner numbers the names in a column in order of first appearance. Letter
// case counts, as it does in YouTube's ids.
type interner struct {
	ids   map[string]int32
	names []string
	lines []int32 // where each first appears
}

func (n *interner) intern(rows *table.Reader, name, role string, most int) (int32, error) {
	if id, known := n.ids[name]; known {
		return id, nil
	}
	if len(n.names) == most {
		return 0, rows.Errorf("%s makes more than the limit of %d %ss", table.Quote(name), most, role)
	}
	if n.ids == nil {
		n.ids = map[string]int32{}
	}
	id := int32(len(n.names))
	name = strings.Clone(name) // or it would keep its whole row in memory
	n.ids[name], n.names, n.lines = id, append(withRoom(n.names), name), append(withRoom(n.lines), int32(rows.Line()))
	return id, nil
}

// withRoom doubles a full slice. Append's smaller steps leave four times its size as garbage.
func withRoom[T string | int32 | clipMeasures](s []T) []T {
	if len(s) < cap(s) {
		return s
	}
	return append(make([]T, 0, max(64, 2*len(s))), s...)
}

// shuffled returns each name's place in a seeded order that does not depend on the order of the rows.
func (n *interner) shuffled(seed uint64, purpose string) []int32 {
	type ticket struct {
		number uint64
		id     int32
	}
	tickets := make([]ticket, len(n.names))
	for id, name := range n.names {
		tickets[id] = ticket{draw(seed, purpose, name), int32(id)}
	}
	slices.SortFunc(tickets, func(a, b ticket) int { return cmp.Compare(a.number, b.number) })
	places := make([]int32, len(tickets))
	for place, t := range tickets {
		places[t.id] = int32(place)
	}
	return places
}

// draw returns a random number that is the same for the same arguments on every machine.
func draw(seed uint64, purpose, name string) uint64 {
	var buffer [128]byte
	sum := sha256.Sum256(append(append(binary.BigEndian.AppendUint64(buffer[:0], seed), purpose...), name...))
	return binary.BigEndian.Uint64(sum[:])
}
