package linkmodel

// Airspace says which links of a home on one channel take turns. A zone is a
// group of links whose airtimes add up to at most 1. It never changes once made.
//
// A shared medium is one zone. On a radio, two links conflict if an end of one is,
// or hears, an end of the other, and a zone is a largest group of links that all
// conflict. A home with more than 64 such groups keeps at most one for each device.
type Airspace struct {
	zones    int
	complete bool
	everyone []Charge // what every link takes, on a shared medium

	hears   []bitset   // by device, on a radio
	charges [][]Charge // by sender, then receiver, on a radio
}

// Charge is what a link takes from one zone: Factor times its rate used over its rate.
type Charge struct {
	Zone   int
	Factor float64
}

// Airspace returns the zones of the wireless links. Independent links have none.
// A radio's are found once for a matrix and its copies.
func (n Network) Airspace() *Airspace {
	switch n.Medium {
	case Shared:
		return &Airspace{zones: 1, complete: true, everyone: []Charge{{Zone: 0, Factor: 1}}}
	case Radio:
		return n.Links.facts().radioAirspace()
	}
	return &Airspace{complete: true}
}

func newRadioAirspace(m *Matrix) *Airspace {
	graph := newConflicts(m.earshot())
	zones, complete := graph.zones()
	byPair := make([][]Charge, len(graph.pairs))
	for zone, pairs := range zones {
		for pair := range pairs.members() {
			byPair[pair] = append(byPair[pair], Charge{Zone: zone, Factor: 1})
		}
	}
	a := &Airspace{zones: len(zones), complete: complete, hears: graph.hears, charges: make([][]Charge, m.Len()*m.Len())}
	for pair, ends := range graph.pairs {
		a.charges[ends[0]*m.Len()+ends[1]] = byPair[pair]
		a.charges[ends[1]*m.Len()+ends[0]] = byPair[pair]
	}
	return a
}

// Zones returns the number of zones.
func (a *Airspace) Zones() int { return a.zones }

// Complete reports whether every group of conflicting links lies within a zone.
// If not, the home had too many groups, and may seem to carry more than it can.
func (a *Airspace) Complete() bool { return a.complete }

// Charges returns the zones that a wireless link is in, in rising order. On one channel,
// a link with a rate above 0 is in at least one. The result is read-only.
func (a *Airspace) Charges(from, to int) []Charge {
	if a.charges == nil {
		return a.everyone
	}
	return a.charges[from*len(a.hears)+to]
}
