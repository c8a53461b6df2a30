package replay

import (
	"context"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/proxy/classic"
	"homenet/proxy/hong"
	"homenet/proxy/satsiou"
	"homenet/proxy/tu"
	"homenet/units"
)

// All stands for every policy whose columns the trace has.
const All = "all"

// method is one policy. It has either online or offline.
type method struct {
	name  string
	needs columns
	sees  foresight
	notes []string // what a reader of its results must know
	// yardstick marks a method that is told of future requests, or of their totals, and so cannot win the comparison.
	yardstick bool

	online  func(s *setup, capacity units.Bytes) (cache, error)
	offline func(ctx context.Context, s *setup, capacities []units.Bytes) ([]tally, error)
}

// setup is what methods are made from.
type setup struct {
	*Config
	*survey
}

// cache is one policy at one size, served as the trace streams by.
type cache interface {
	serve([]request) error
	finish() (tally, error)
}

// tally is what a cache served. Bytes are floats so that no trace overflows them.
type tally struct {
	requests, misses int64
	bytes, missed    float64

	countsStarts bool
	delayed      int64 // requests whose beginning was not cached

	scored     bool
	score      float64 // summed over the requests
	prefetched float64 // bytes
}

func (t *tally) add(bytes, missed units.Bytes) {
	t.requests++
	t.bytes += float64(bytes)
	if missed > 0 {
		t.misses++
		t.missed += float64(missed)
	}
}

// family is the methods that share a chart when there are too many for one.
type family struct {
	id, title string
	methods   []method
}

func families() []family {
	deca := func(l *tu.Library, _ int) tu.Scheme { return l.DECA() }
	return []family{
		{"objects", "whole objects", []method{
			wholeObjects("lru", classic.NewLRU), wholeObjects("lfu", classic.NewLFU), wholeObjects("gds", classic.NewGDS),
			wholeObjects("sieve", classic.NewSIEVE), belady(),
		}},
		{"satsiou", "prefixes and segments", []method{
			segmented(satsiou.LRLFU), segmented(satsiou.LRLFUi), segmented(satsiou.LRUi), segmented(satsiou.LRUiScan),
		}},
		{"nguyen", "batching and Delayed-Multicast", []method{
			multicast("unicast", unicast), multicast("batch", batching), multicast("batch-prefix", batchingWithPrefix).foreseeing(),
			multicast("dmp", delayedMulticast).foreseeing(), planned("dmp-tree", deviceColumn, planTree).foreseeing(),
			planned("chandelier", 0, planChandelier).foreseeing(), planned("chandelier-part", 0, planPartitioned).foreseeing(),
		}},
		{"tu", "flexible starting points", []method{
			seeking("deca", rebuilt, deca), seeking("deca-inc", adapted, deca), seeking("deca-2l", withLRU, deca),
			seeking("papa", rebuilt, (*tu.Library).PAPA), seeking("papa-imp", rebuilt, (*tu.Library).ImprovedPAPA),
			seeking("wgop", rebuilt, func(l *tu.Library, _ int) tu.Scheme { return l.WGOP() }),
			seeking(egop, rebuilt, func(l *tu.Library, _ int) tu.Scheme { return l.EGOP() }),
		}},
		{"hong", "videos and chunks", []method{
			slotted(hong.CC, false), slotted(hong.CC, true), slotted(hong.LRU, false), slotted(hong.LRU, true),
			slotted(hong.LFU, false), slotted(hong.LFU, true), slotted(hong.HR, false), slotted(hong.HR, true),
		}},
	}
}

func methods() (all []method) {
	for _, f := range families() {
		all = append(all, f.methods...)
	}
	return all
}

func (m method) foreseeing() method {
	m.yardstick = true
	return m
}

// Policies lists the policies' names.
func Policies() []string { return namesOf(methods()) }

// PolicyGroups lists them as lines of text, one for each paper.
func PolicyGroups() (lines []string) {
	for _, f := range families() {
		lines = append(lines, f.title+": "+strings.Join(namesOf(f.methods), ", "))
	}
	return lines
}

func namesOf(methods []method) (names []string) {
	for _, m := range methods {
		names = append(names, m.name)
	}
	return names
}

// Skipped is a policy that All left out.
type Skipped struct {
	Policy string `json:"policy"`
	Needs  string `json:"needs"`
}

// choice is a method that was asked for, by name or as one of All.
type choice struct {
	method
	named bool
}

// choose returns each method that the names stand for, once, and the columns that they need.
func choose(names []string) (choices []choice, wanted columns, err error) {
	for _, name := range names {
		name = strings.ToLower(strings.TrimSpace(name))
		if name != All && !slices.Contains(Policies(), name) {
			return nil, 0, input.Errorf("--policy", 0, "unknown policy %q; choose from %s, or %s", name, strings.Join(Policies(), ", "),
				All)
		}
		for _, m := range methods() {
			if name != All && name != m.name {
				continue
			}
			if i := slices.IndexFunc(choices, func(c choice) bool { return c.name == m.name }); i < 0 {
				choices, wanted = append(choices, choice{m, name != All}), wanted|m.needs
			} else if name != All {
				choices[i].named = true
			}
		}
	}
	return choices, wanted, nil
}

// feed keeps the methods whose columns a trace has. Naming another is an error.
func feed(choices []choice, path string, has columns) (fed []method, skipped []Skipped, err error) {
	for _, c := range choices {
		switch lacking := c.needs &^ (has | nextColumn); {
		case lacking == 0:
			fed = append(fed, c.method)
		case c.named:
			return nil, nil, input.Errorf(path, 0, "%s needs %v", c.name, lacking)
		default:
			skipped = append(skipped, Skipped{c.name, lacking.String()})
		}
	}
	return fed, skipped, nil
}
