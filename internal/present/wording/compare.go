package wording

import (
	"fmt"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/results"
)

// The policies between which the Domical paper measures its gain.
const (
	baseline     = "dcoord"
	domicalClip  = "domical-clip"
	domicalBlock = "domical-block"
)

// mostColumns is how many policies stand side by side in a table of homes. More get a row each.
const mostColumns = 4

// Home is one run among several.
type Home struct {
	Name string
	Digest
	// Leading is the side that gives the answer.
	Leading Side
}

// Homes is several runs side by side.
type Homes struct {
	*results.SavedRuns
	List []Home
	// Live says that real peers give the answer, as they played enough in every home.
	Live bool
}

// OfHomes returns the digest of several runs.
func OfHomes(saved *results.SavedRuns) Homes {
	h := Homes{SavedRuns: saved, Live: true}
	for i, run := range saved.Runs {
		d := Of(run)
		h.List = append(h.List, Home{Name: saved.Folders[i], Digest: d, Leading: d.Main()})
		h.Live = h.Live && d.LiveLeads()
	}
	if h.Live {
		for i := range h.List {
			h.List[i].Leading = h.List[i].Live
		}
	}
	return h
}

// Sides returns those whose means may be shown, the leading one first.
func (h Home) Sides() []Side {
	sides := []Side{h.Leading}
	for _, side := range []Side{h.Live, h.Sim} {
		if side.Engine != h.Leading.Engine && h.ShowsMeans(side) {
			sides = append(sides, side)
		}
	}
	return sides
}

// Setting describes the homes in one line if that fits them all, and is otherwise "".
func (h Homes) Setting() string {
	first := h.List[0].Setting()
	if slices.ContainsFunc(h.List, func(home Home) bool { return home.Setting() != first }) {
		return ""
	}
	return "In each home: " + first + "."
}

// Policies returns every policy that ran in any home, in order of appearance. They have no figures.
func (h Homes) Policies() (policies []Entry) {
	for _, home := range h.List {
		for _, policy := range home.Policies {
			if e := (Entry{Name: policy.Name}); !slices.Contains(policies, e) {
				policies = append(policies, e)
			}
		}
	}
	return policies
}

// Impatient reports whether any viewer gave up, so that the homes are compared by the share of requests that were not played.
func (h Homes) Impatient() bool {
	return slices.ContainsFunc(h.List, func(home Home) bool { return home.Sim.GaveUp() || home.Live.GaveUp() })
}

// Domicals returns the forms of Domical that ran beside DCOORD in some home. The
// one that keeps whole clips, as DCOORD does, comes first.
func (h Homes) Domicals() (forms []string) {
	for _, form := range []string{domicalClip, domicalBlock} {
		if slices.ContainsFunc(h.List, func(home Home) bool { _, ok := home.Leading.Gain(form); return ok }) {
			forms = append(forms, form)
		}
	}
	return forms
}

// Gain is how much better a policy did than DCOORD on the same requests.
type Gain struct {
	results.Comparison
	// Share is the difference of the waits over DCOORD's. It is undefined where a percentage would mislead.
	Share results.Number
}

// Gain returns a policy's lead over DCOORD, if the side can rank the two.
func (s Side) Gain(policy string) (Gain, bool) {
	own, ran := s.Find(policy)
	base, baseRan := s.Find(baseline)
	if !ran || !baseRan || !s.Ranks() {
		return Gain{}, false
	}
	gain := Gain{Comparison: s.Lead(own, base), Share: results.Undefined()}
	if base.Wait.Mean >= 1 && gain.Requests == base.Requests-base.Failed {
		gain.Share = gain.Difference / base.Wait.Mean
	}
	return gain, gain.Difference.Defined()
}

// signedPercent prints a share that may be negative.
func signedPercent(share results.Number) string {
	if share < 0 {
		return "-" + format.WholePercent(-share)
	}
	return format.WholePercent(share)
}

// Label prints the gain in the wait: as a percentage, or else in seconds.
func (g Gain) Label() string {
	if g.Share.Defined() {
		return signedPercent(g.Share)
	}
	return format.Seconds(g.Difference)
}

// Table has a row for each home and engine, and a column for each policy. Many policies turn it on its side.
func (h Homes) Table() results.Table {
	table := results.Table{Title: "Mean wait in seconds", Header: []string{"home"}}
	impatient, policies, domicals := h.Impatient(), h.Policies(), h.Domicals()
	if impatient {
		table.Title = "Share that gave up or failed, and mean wait"
	}
	for _, policy := range policies {
		table.Header = append(table.Header, policy.Label())
	}
	if len(domicals) > 0 {
		table.Header = append(table.Header, "gain of "+domicals[0])
	}
	engines := h.engines()
	if len(engines) == 1 {
		table.Title += ", " + engines[0]
	}
	for _, home := range h.List {
		for _, side := range home.Sides() {
			row := []string{home.Name}
			if len(engines) > 1 {
				row[0] += ", " + side.Adjective()
			}
			for _, policy := range policies {
				row = append(row, side.homeCell(policy.Name, impatient))
			}
			if len(domicals) > 0 {
				row = append(row, side.gainCell(domicals[0], impatient))
			}
			table.Rows = append(table.Rows, row)
		}
	}
	if len(policies) > max(mostColumns, len(table.Rows)) {
		table = transposed(table)
		table.Header[0] = "policy"
	}
	return table
}

func (h Homes) engines() (adjectives []string) {
	for _, home := range h.List {
		for _, side := range home.Sides() {
			if !slices.Contains(adjectives, side.Adjective()) {
				adjectives = append(adjectives, side.Adjective())
			}
		}
	}
	return adjectives
}

func (s Side) homeCell(policy string, impatient bool) string {
	e, ran := s.Find(policy)
	switch {
	case !ran:
		return format.Missing
	case impatient:
		return format.Percent(e.UnplayedShare()) + ", " + format.Seconds(e.Wait.Mean)
	}
	return format.Interval(e.Wait.Mean, e.Wait.CI95)
}

func (s Side) gainCell(policy string, impatient bool) string {
	gain, ok := s.Gain(policy)
	switch {
	case !ok:
		return format.Missing
	case gain.Unplayed != nil:
		return format.Interval(100*gain.Unplayed.Difference, 100*gain.Unplayed.CI95) + " points"
	case impatient:
		return format.Interval(gain.Difference, gain.CI95) + " s"
	case gain.Share.Defined():
		return format.Interval(gain.Difference, gain.CI95) + " (" + gain.Label() + ")"
	}
	return format.Interval(gain.Difference, gain.CI95)
}

func transposed(table results.Table) results.Table {
	columns := make([][]string, len(table.Header))
	for _, row := range append([][]string{table.Header}, table.Rows...) {
		for c, cell := range row {
			columns[c] = append(columns[c], cell)
		}
	}
	table.Header, table.Rows = columns[0], columns[1:]
	return table
}

// Key says how to read the table.
func (h Homes) Key() string {
	key := "The wait is the startup latency plus any stalls; ± is a 95% interval."
	if len(h.Domicals()) > 0 {
		key += " The gain is over " + baseline + ", paired by request."
	}
	return key
}

// Headline returns the answer, and the sentences that follow it. Where Domical
// met DCOORD, the answer is to the paper's question: what Domical gains.
func (h Homes) Headline() (answer string, details []string) {
	sentences := slices.Concat([]string{h.gains(), h.leaders()}, h.savings(), []string{h.causes()})
	sentences = slices.DeleteFunc(sentences, func(s string) bool { return s == "" })
	if h.Live {
		sentences[0] = "On real peers: " + sentences[0]
	}
	return sentences[0], sentences[1:]
}

func (h Homes) gains() string {
	domicals := h.Domicals()
	if len(domicals) == 0 {
		return ""
	}
	var ahead, behind, level []string
	for _, home := range h.List {
		side := home.Leading
		if _, ok := side.Gain(domicals[0]); !ok {
			continue
		}
		own, _ := side.Find(domicals[0])
		base, _ := side.Find(baseline)
		switch {
		case side.beats(own, base):
			ahead = append(ahead, "by "+side.margin(own, base)+" in "+home.Name)
		case side.beats(base, own):
			behind = append(behind, "by "+side.margin(base, own)+" in "+home.Name)
		default:
			level = append(level, home.Name)
		}
	}
	var clauses []string
	add := func(clause string, homes []string) {
		if len(homes) > 0 {
			clauses = append(clauses, fmt.Sprintf(clause, baseline, format.List(homes)))
		}
	}
	add("is ahead of %s %s", ahead)
	add("is behind %s %s", behind)
	add("cannot be told from %s in %s", level)
	return domicals[0] + " " + strings.Join(clauses, "; it ") + "."
}

// leaders names the best policies of each home, with those that cannot be told from them.
func (h Homes) leaders() string {
	var groups phrases
	for _, home := range h.List {
		groups.add(home.Leading.leaders(), home.Name)
	}
	var clauses []string
	for _, group := range groups {
		clauses = append(clauses, "in "+h.where(group.homes)+", "+group.text)
	}
	return "I" + strings.Join(clauses, "; ")[1:] + "."
}

func (s Side) leaders() string {
	ranked := s.Ranked()
	switch {
	case len(ranked) == 0:
		return "there is no policy to rank"
	case len(ranked) == 1:
		return "a video starts after " + format.Seconds(ranked[0].Wait.Mean) + " on average under " + ranked[0].Name
	case !s.Ranks():
		return "the live run is too short to rank the policies"
	}
	front, behind := s.split(ranked)
	if s.crossed(front, behind) {
		return front[0].Name + " comes first, but is not clearly ahead of " + format.List(names(front[1:]))
	}
	slices.SortFunc(front, func(a, b Entry) int { return slices.Index(s.Entries, a) - slices.Index(s.Entries, b) })
	switch len(front) {
	case len(ranked):
		return "no policy is clearly the best"
	case 1:
		return front[0].Name + " does best"
	}
	return format.List(names(front)) + " do best, too close to tell apart"
}

// LineShare returns the share of a policy's waiting that the broadband line caused. It is undefined if no link caused any.
func (d Digest) LineShare(e Entry) results.Number {
	var line, all results.Number
	for _, use := range e.LinkUse {
		if !(use.WaitShare > 0) {
			continue
		}
		if all += use.WaitShare; d.IsBroadband(use) {
			line += use.WaitShare
		}
	}
	return line / all
}

// causes says how much of each home's waiting was for the line.
func (h Homes) causes() string {
	var groups phrases
	for _, home := range h.List {
		var shares []results.Number
		for _, e := range home.Leading.Entries {
			if share := home.LineShare(e); share.Defined() {
				shares = append(shares, share)
			}
		}
		if len(shares) > 0 {
			groups.add(format.Range(shares, format.WholePercent), home.Name)
		}
	}
	if len(groups) == 0 {
		return ""
	}
	var clauses []string
	for _, group := range groups {
		clauses = append(clauses, group.text+" in "+h.where(group.homes))
	}
	return "The broadband line's share of the waiting is " + format.List(clauses) + "; any other waiting is for links within the home."
}

// phrases gathers the homes of which the same is said.
type phrases []phrase

type phrase struct {
	text  string
	homes []string
}

func (p *phrases) add(text, home string) {
	i := slices.IndexFunc(*p, func(other phrase) bool { return other.text == text })
	if i < 0 {
		i, *p = len(*p), append(*p, phrase{text: text})
	}
	(*p)[i].homes = append((*p)[i].homes, home)
}

func (h Homes) where(homes []string) string {
	if len(homes) == len(h.List) && len(homes) > 1 {
		return "every home"
	}
	return format.List(homes)
}

// each returns what is said of the homes. A sentence comes once, after the names of its homes unless it holds for all.
func (h Homes) each(said func(Home) []string) (sentences []string) {
	var groups phrases
	for _, home := range h.List {
		for _, sentence := range said(home) {
			if sentence != "" {
				groups.add(sentence, home.Name)
			}
		}
	}
	for _, group := range groups {
		if len(group.homes) < len(h.List) {
			group.text = format.List(group.homes) + ": " + group.text
		}
		sentences = append(sentences, group.text)
	}
	return sentences
}

// Warnings are what a reader must know before trusting the figures.
func (h Homes) Warnings() (warnings []string) {
	if len(h.Unfinished) > 0 {
		warnings = append(warnings, "Incomplete: the command stopped before it had finished "+format.List(h.Unfinished)+".")
	}
	return append(warnings, h.each(func(home Home) []string { return home.Warnings() })...)
}

// Caveats say in short where the model is furthest from real homes. Each home's own page says more.
func (h Homes) Caveats() []string {
	return append(slices.Clone(h.Notes), h.each(func(home Home) []string {
		caveats := []string{home.Reconstruction()}
		if !home.Medium().OneChannel() {
			caveats = append(caveats, "Each link has a channel to itself. On one channel, as in most homes (--medium radio), "+
				"waits may be longer and the ranking may change.")
		}
		if len(home.Home.HiddenSenders) > 0 {
			caveats = append(caveats, "Some senders are hidden from each other. The radio model is weakest there, and real Wi-Fi may carry much less.")
		}
		return caveats
	})...)
}
