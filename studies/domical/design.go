package domical

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"homenet/device/local"
	"homenet/internal/input"
	"homenet/linkmodel"
	"homenet/scenarios"
	"homenet/studies"
)

// The policies that the paper compares.
const (
	dcoord       = "dcoord"
	domicalClip  = "domical-clip"
	domicalBlock = "domical-block"
)

// elite is an order for Domical's elite space, as --elite names it. The zero
// value is f/size, which the paper uses when it describes an implementation.
type elite string

const byWorth elite = ""

// elites adds the two orders that the paper names for a greedy device.
func elites() []elite { return []elite{byWorth, "lru", "dynsimple"} }

func (e elite) String() string { return cmp.Or(string(e), local.Default) }

// maxDevices bounds a user's household: every device takes a turn as the
// gateway and as the access point, so the work grows with the cube.
const maxDevices = 12

// relayed is the access point of a trial in which any device may relay.
const relayed = -1

// trial is the settings that the paper states.
type trial struct {
	policy                    string
	scale, alpha, zipf, ratio float64
	elite                     elite
	accessPoint               int
	ranking                   linkmodel.Order // empty is by contention
	draw                      int             // which of a site's random orders
	unabridged                bool            // it plays all the study's rounds, even where other trials have short runs
}

func (t trial) atScale(scale float64) trial { t.scale = scale; return t }
func (t trial) atAlpha(alpha float64) trial { t.alpha = alpha; return t }
func (t trial) atZipf(zipf float64) trial   { t.zipf = zipf; return t }
func (t trial) atRatio(ratio float64) trial { t.ratio = ratio; return t }
func (t trial) through(device int) trial    { t.accessPoint = device; return t }

func (t trial) under(policy string) trial {
	t.policy = policy
	return t.orderedBy(t.elite)
}

// orderedBy leaves the order out where it can have no effect, so that such trials share one run.
func (t trial) orderedBy(order elite) trial {
	t.elite = order
	if t.alpha == 0 || t.policy == dcoord {
		t.elite = byWorth
	}
	return t
}

// site is the settings that the paper leaves unstated, and a run's length and seed.
type site struct {
	household     uint64  // the seed of a generated one, or 0
	levelled      bool    // its links are scaled to the same total as the given household's
	radio         bool    // its links share one channel, where the paper gives each its own
	collisionCost float64 // on one channel; 0 is the fitted one
	owned         bool    // DCOORD demotes only the clips that hash to their server, as in the paper's section 5.1
	broadband     float64
	gateway       int
	rounds        int // played; fewer than the study's make a short run
	seed          uint64
}

// home is one guess at what the paper leaves unstated. Every claim is judged in each.
type home struct {
	name string
	// replications are independent. Each is the average of its sites.
	replications [][]site
	// base is the trial of Figure 1 at α = 0, from which the others depart.
	base                   trial
	flatZipf               float64
	alphas, ratios, scales []float64 // the scales descend from 1
	elites                 []elite
	devices                []string
	prefix                 string  // of the names of its scaled households
	drawn                  bool    // it has figures, which need more trials than the claims do
	unabridged             bool    // its headline is played in full, since rare waits mislead a short run
	only                   []trial // if set, it has just these trials, and no claim is judged in it
	found                  map[trial]measurement
}

// household names the home's links at a scale, as in UK0.5X.
func (h *home) household(scale float64) string { return fmt.Sprintf("%s%vX", h.prefix, scale) }

// headline returns the trial behind the first claim and the figures of the gain.
func (h *home) headline() trial {
	t := h.base
	t.unabridged = h.unabridged
	return t
}

// plentiful returns the trials with abundant storage and bandwidth.
func (h *home) plentiful() []trial {
	var trials []trial
	for _, ratio := range h.ratios {
		if ratio >= h.base.ratio {
			trials = append(trials, h.base.atRatio(ratio))
		}
	}
	return trials
}

// scarce returns the trials with little of either. The least ratio always counts as low.
func (h *home) scarce() []trial {
	var trials []trial
	for i, ratio := range h.ratios {
		if ratio < h.base.ratio || i == 0 {
			trials = append(trials, h.base.atScale(slices.Min(h.scales)).atRatio(ratio))
		}
	}
	return trials
}

// trials lists what the home's claims and figures need, some more than once.
func (h *home) trials() []trial {
	if h.only != nil {
		return h.only
	}
	var trials []trial
	both := func(t trial) { trials = append(trials, t, t.under(dcoord)) }
	both(h.headline())
	for _, alpha := range h.alphas {
		for _, order := range h.elites {
			both(h.base.atAlpha(alpha).orderedBy(order))
		}
	}
	for _, ratio := range h.ratios {
		both(h.base.atRatio(ratio).atZipf(h.flatZipf))
		for _, scale := range h.scales {
			t := h.base.atRatio(ratio).atScale(scale)
			both(t)
			if h.drawn {
				trials = append(trials, t.under(domicalBlock))
			}
		}
	}
	for _, t := range slices.Concat(h.plentiful(), h.scarce()) {
		trials = append(trials, t.under(domicalBlock))
	}
	for device := range h.devices {
		trials = append(trials, h.base.through(device))
	}
	return trials
}

// at returns a measurement. Asking for one that was never made is a fault in the study.
func (h *home) at(t trial) measurement {
	m, found := h.found[t]
	if !found {
		panic(fmt.Sprintf("domical: %+v was not measured in %s", t, h.name))
	}
	return m
}

// design is every home of the study.
type design struct {
	*Study
	matrix *linkmodel.Matrix
	notes  []string // about the matrix

	// first has a limited broadband line into one device, and gives the verdicts.
	first *home
	// radio is the first reading on one channel.
	radio *home
	// second and secondSlower have an unlimited line into each device in turn.
	second, secondSlower *home
	// firstOwned and radioOwned are those two under the other statement of DCOORD's rule.
	firstOwned, radioOwned *home
	// ordered homes try other orders than the ranking: by medium and line, then by the scale of the links.
	ordered [][]*home
	// colliding homes are the radio at each cost of a collision.
	colliding []*home
	// The survey's homes have one shorter run of fewer trials.
	// All have the same requests, so that only the home differs. shortFirst is their yardstick.
	shortFirst                    *home
	mapped                        [][]*home // by broadband rate, which names the row, then gateway
	generatedFirst, generatedSlow []*home

	// The live homes, with a limited and an unlimited line.
	controlFirst, controlSecond scaling
}

func newDesign(s *Study, options studies.Options) (*design, error) {
	household, err := s.readHousehold()
	if err != nil {
		return nil, err
	}
	d := &design{Study: s, matrix: household.Network.Links, notes: household.Notes}
	model := home{
		base:     trial{policy: domicalClip, scale: 1, zipf: s.zipf, ratio: s.ratio, accessPoint: relayed},
		flatZipf: s.flatZipf, alphas: s.alphas, ratios: s.ratios, scales: slices.Concat([]float64{1}, s.slower),
		devices: d.matrix.Names(), elites: elites(), drawn: true,
	}
	if household.Reconstructed {
		model.prefix = "UK"
	}
	first := site{broadband: s.broadband, gateway: household.Network.Gateway, rounds: s.rounds, seed: options.Seed}
	short := first
	short.rounds = s.shortRounds
	if options.Quick {
		first = short
	}
	d.addReadings(model, first)
	d.addOtherRule()
	d.addOrders()
	d.addCollisionCosts()

	// Three values of each list are kept: its ends and its middle.
	model.drawn, model.unabridged = false, !options.Quick
	model.elites = []elite{byWorth}
	model.alphas = ordered(nil, 0, s.alphas[(len(s.alphas)-1)/2], 1)
	model.ratios = ordered(nil, slices.Min(s.ratios), s.ratio, slices.Max(s.ratios))
	d.shortFirst = model.once("the first reading's short run", short)
	d.addMap(model, short)
	d.addGenerated(model, short)
	return d, nil
}

func (s *Study) readHousehold() (*scenarios.Household, error) {
	scenario := scenarios.Default()
	scenario.LinkFiles = s.links
	if s.gateway != "" {
		if err := scenario.Set("gateway", s.gateway); err != nil {
			return nil, err
		}
	}
	household, err := scenario.Household()
	if err != nil {
		return nil, err
	}
	links, file := household.Network.Links, strings.Join(s.links, ",")
	if links.Len() < 2 || links.Len() > maxDevices {
		return nil, input.Errorf(file, 0, "the study takes a home of 2 to %d devices, not %d", maxDevices, links.Len())
	}
	// Latency leaves out failed requests, so policies are compared only where none fails.
	for from := range links.Len() {
		if to := slices.Index(links.Reach(from), false); to >= 0 {
			return nil, input.Errorf(file, 0, "no path leads from %q to %q, but the study makes each device the gateway in turn",
				links.Name(from), links.Name(to))
		}
	}
	return household, nil
}

func (d *design) addReadings(model home, at site) {
	first := model
	first.name = fmt.Sprintf("%v Mbit/s, %s", d.broadband, model.household(1))
	radio := model
	radio.name = first.name + ", one channel"
	for i := range d.replications {
		seeded := at
		seeded.seed += uint64(i)
		first.replications = append(first.replications, []site{seeded})
		seeded.radio = true
		radio.replications = append(radio.replications, []site{seeded})
	}
	// With a run for each gateway, half the rounds still give more requests than a replication has.
	rounds := max(at.rounds/2, d.shortRounds)
	var turns []site
	for device := range model.devices {
		turns = append(turns, site{broadband: math.Inf(1), gateway: device, rounds: rounds, seed: at.seed + uint64(device)})
	}
	unlimited := func(scale float64) *home {
		h := model
		h.name, h.base.scale, h.replications = "Unlimited, "+h.household(scale), scale, [][]site{turns}
		return &h
	}
	d.first, d.radio, d.second, d.secondSlower = &first, &radio, unlimited(1), unlimited(d.slower[0])
}

// with returns a copy of the home whose sites are all changed in one way.
func (h home) with(name string, change func(*site)) *home {
	h.name, h.replications = name, slices.Clone(h.replications)
	for r := range h.replications {
		h.replications[r] = slices.Clone(h.replications[r])
		for i := range h.replications[r] {
			change(&h.replications[r][i])
		}
	}
	return &h
}

// once returns a copy of the home that has a single run of each trial.
func (h home) once(name string, at site) *home {
	h.name, h.replications = name, [][]site{{at}}
	return &h
}

// addMap ends with a row for the slower household, which reuses the second reading's runs.
func (d *design) addMap(model home, at site) {
	for _, rate := range d.mapRates {
		var row []*home
		for device := range model.devices {
			at.broadband, at.gateway = rate, device
			row = append(row, model.once(rateName(rate), at))
		}
		d.mapped = append(d.mapped, row)
	}
	var row []*home
	model.base, model.unabridged = d.secondSlower.base, false
	for _, turn := range d.secondSlower.replications[0] {
		row = append(row, model.once("unlimited, "+model.household(model.base.scale), turn))
	}
	d.mapped = append(d.mapped, row)
}

func rateName(mbps float64) string {
	if math.IsInf(mbps, 1) {
		return "unlimited"
	}
	return fmt.Sprint(mbps)
}

// addGenerated gives the households the two readings in turn. Their devices
// are placed at random, so the first is as good a gateway as any. Their
// links are so fast that nobody would wait with an unlimited line, so for that
// reading they get the total rate of the slowest household.
func (d *design) addGenerated(model home, short site) {
	model.prefix = ""
	slow := model
	slow.base.scale = slices.Min(d.slower)
	for i := range d.households {
		at := site{household: homeSeed(short.seed, i), broadband: d.broadband, rounds: short.rounds, seed: short.seed}
		if name := fmt.Sprint("household ", at.household); i%2 == 0 {
			d.generatedFirst = append(d.generatedFirst, model.once(name, at))
		} else {
			at.broadband, at.levelled = math.Inf(1), true
			d.generatedSlow = append(d.generatedSlow, slow.once(name, at))
		}
	}
}

// homeSeed returns the seed of the i-th generated household, which is never 0.
func homeSeed(seed uint64, i int) uint64 { return max(seed%(1<<63), 1) + uint64(i) }

func (d *design) readings() []*home { return []*home{d.first, d.second, d.secondSlower} }

// homes returns those in which every claim is judged.
func (d *design) homes() []*home {
	return slices.Concat(d.readings(), []*home{d.radio, d.firstOwned, d.radioOwned, d.shortFirst},
		slices.Concat(d.mapped...), d.generatedFirst, d.generatedSlow)
}

func (d *design) allHomes() []*home {
	return slices.Concat(d.homes(), slices.Concat(d.ordered...), d.colliding)
}
