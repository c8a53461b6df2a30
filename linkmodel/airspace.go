package linkmodel

// Airspace says which links of a home on one channel take turns. A zone is a
// group of links whose airtimes add up to at most 1. It never changes once made.
type Airspace struct {
	zones int
}

// Charge is what a link takes from one zone: Factor times its rate used over its rate.
type Charge struct {
	Zone   int
	Factor float64
}

// Airspace returns the zones of the wireless links. Independent links have none.
func (n Network) Airspace() *Airspace {
	if !n.Medium.OneChannel() {
		return &Airspace{}
	}
	return &Airspace{zones: 1}
}

// Zones returns the number of zones.
func (a *Airspace) Zones() int { return a.zones }

// Charges returns the zones that a wireless link is in. The result is read-only.
func (a *Airspace) Charges(from, to int) []Charge {
	if a.zones == 0 {
		return nil
	}
	return []Charge{{Zone: 0, Factor: 1}}
}
