package linkmodel

import (
	"slices"
	"sync"
)

// remembered is how many different sets of rates a memo keeps the facts of.
const remembered = 32

// memo keeps what is slow to work out about a matrix. A matrix and its copies
// share one, and look their facts up by their rates. So Set needs no care, and
// policies that each change a copy in the same way do the work once between them.
type memo struct {
	mu    sync.Mutex
	known []*facts // the most recently used first
}

// facts are worked out from one set of rates, each when it is first asked for.
type facts struct {
	links *Matrix // a copy that nobody changes
	rules Network // only the fields that say how links share the air

	ranking lazy[[]Standing]
	zones   lazy[*Airspace]
}

// lazy is a value that its first caller computes, while any others wait.
type lazy[T any] struct {
	once  sync.Once
	value T
}

func (l *lazy[T]) get(compute func() T) T {
	l.once.Do(func() { l.value = compute() })
	return l.value
}

// facts returns the facts of the network's present rates.
func (n Network) facts() *facts {
	m := n.Links
	rules := Network{Medium: n.Medium, Channels: n.Channels, CollisionCost: n.CollisionCost}
	if m.memo == nil {
		return &facts{links: m, rules: rules}
	}
	m.memo.mu.Lock()
	defer m.memo.mu.Unlock()
	known := m.memo.known
	var found *facts
	if i := slices.IndexFunc(known, func(f *facts) bool { return f.rules == rules && slices.Equal(f.links.rates, m.rates) }); i >= 0 {
		found = known[i]
		known = slices.Delete(known, i, i+1)
	} else {
		found = &facts{links: &Matrix{names: m.names, rates: slices.Clone(m.rates)}, rules: rules}
		known = known[:min(len(known), remembered-1)]
	}
	m.memo.known = slices.Insert(known, 0, found)
	return found
}

func (f *facts) network() Network {
	network := f.rules
	network.Links = f.links
	return network
}

func (f *facts) airspace() *Airspace {
	return f.zones.get(func() *Airspace { return newAirspace(f.network()) })
}
