package replay

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"homenet/results"
	"homenet/units"
)

// metric is a column of the results.
type metric struct {
	key, title string
	of         func(Result) results.Number
	charted    bool
	meaning    string
}

func metrics() []metric {
	return []metric{
		{"miss_ratio", "Miss ratio", func(r Result) results.Number { return r.MissRatio }, true,
			"The share of requests that drew anything from upstream."},
		{"byte_miss_ratio", "Byte miss ratio", func(r Result) results.Number { return r.ByteMissRatio }, true,
			"Bytes from upstream, over the bytes requested."},
		{"delayed_ratio", "Delayed starts", func(r Result) results.Number { return r.DelayedRatio }, true,
			"The share of requests whose beginning was not in the cache."},
		{"score", "Score", func(r Result) results.Number { return r.Score }, true,
			"The mean satisfaction of viewers who seek, out of 8."},
		{"prefetch_ratio", "Prefetched", func(r Result) results.Number { return r.PrefetchRatio }, false,
			"Bytes that updates of the layout fetched, over the bytes requested."},
	}
}

// telling returns the metrics that add something to the miss ratio of these results.
func telling(found []Result) []metric {
	return slices.DeleteFunc(metrics(), func(m metric) bool {
		differs := func(r Result) bool { return m.of(r).Defined() && m.of(r) != r.MissRatio }
		return m.key != "miss_ratio" && !slices.ContainsFunc(found, differs)
	})
}

// Page returns the replay as a table and miss-ratio curves.
func (o *Outcome) Page() *results.Study {
	page := &results.Study{
		Name: "proxy", Title: "One cache on " + filepath.Base(o.config.Trace), Answer: o.answer(),
		Parameters: o.parameters(), Figures: o.figures(), Tables: o.tables(),
		Notes: append([]string{"Every cache starts empty. The trace is replayed exactly, so there are no intervals."}, o.notes...),
	}
	for _, m := range o.methods {
		for _, note := range m.notes {
			if !slices.Contains(page.Notes, note) {
				page.Notes = append(page.Notes, note)
			}
		}
	}
	if len(o.families()) > 1 {
		page.Notes = append(page.Notes, "Where viewers leave early, the policies of whole objects, batching and "+
			"Delayed-Multicast still count the whole clip. The rest count what is watched.")
	}
	page.Notes = append(page.Notes, o.leftOut()...)
	return page
}

// Warnings says what was assumed about the trace, and which policies it could not feed.
func (o *Outcome) Warnings() []string { return append(slices.Clone(o.notes), o.leftOut()...) }

func (o *Outcome) leftOut() (sentences []string) {
	var reasons []string
	policies := map[string][]string{}
	for _, s := range o.Skipped {
		if policies[s.Needs] == nil {
			reasons = append(reasons, s.Needs)
		}
		policies[s.Needs] = append(policies[s.Needs], s.Policy)
	}
	for _, reason := range reasons {
		sentences = append(sentences, fmt.Sprintf("Left out for want of %s: %s.", reason, strings.Join(policies[reason], ", ")))
	}
	return sentences
}

// curve returns the results of the ith method.
func (o *Outcome) curve(i int) []Result { return o.Results[i*len(o.sizes) : (i+1)*len(o.sizes)] }

// answer names the best policies at the middle size.
func (o *Outcome) answer() string {
	at := len(o.sizes) / 2
	var rivals, all []Result
	for i, m := range o.methods {
		all = append(all, o.curve(i)[at])
		if !m.yardstick {
			rivals = append(rivals, o.curve(i)[at])
		}
	}
	aside := ""
	if len(rivals) == 0 {
		rivals = all
	} else if len(rivals) < len(all) {
		aside = " Policies that are told of future requests are not counted."
	}
	var findings []string
	for _, m := range telling(rivals) {
		if strings.HasSuffix(m.key, "miss_ratio") {
			findings = append(findings, m.lowest(rivals))
		}
	}
	// Only the policies that score follow the seeks, so the others are no rivals of theirs.
	if scored := slices.DeleteFunc(slices.Clone(all), func(r Result) bool { return !r.Score.Defined() }); len(scored) > 0 {
		best := slices.MaxFunc(scored, func(a, b Result) int { return cmp.Compare(a.Score, b.Score) })
		findings, aside = []string{fmt.Sprintf("the best score for viewers who seek is %.4f out of 8 (%s)", best.Score, best.Policy)}, ""
	}
	cache := o.sizes[at].label
	if o.config.IgnoreSize {
		cache += " objects"
	}
	return fmt.Sprintf("Over %d requests with a cache of %s, %s.%s", all[0].Requests, cache, strings.Join(findings, ", and "), aside)
}

func (m metric) lowest(found []Result) string {
	name := strings.ToLower(m.title)
	if len(found) == 1 {
		return fmt.Sprintf("%s's %s is %.4f", found[0].Policy, name, m.of(found[0]))
	}
	least, holders := m.of(found[0]), []string(nil)
	for _, r := range found {
		if m.of(r) < least {
			least, holders = m.of(r), nil
		}
		if m.of(r) == least {
			holders = append(holders, r.Policy)
		}
	}
	return fmt.Sprintf("the lowest %s is %.4f (%s)", name, least, strings.Join(holders, ", "))
}

// tables has a table for each metric, with a row for each policy that measures it and a column for each size.
func (o *Outcome) tables() (tables []results.Table) {
	header, by := []string{"Policy"}, " by cache size"
	for _, size := range o.sizes {
		header = append(header, size.label)
	}
	if o.config.IgnoreSize {
		by += ", in objects"
	}
	for _, m := range telling(o.Results) {
		table := results.Table{Title: m.title + by, Caption: m.meaning, Header: header}
		for i, policy := range o.methods {
			if !m.of(o.curve(i)[0]).Defined() {
				continue
			}
			row := []string{policy.name}
			for _, r := range o.curve(i) {
				row = append(row, fmt.Sprintf("%.4f", m.of(r)))
			}
			table.Rows = append(table.Rows, row)
		}
		tables = append(tables, table)
	}
	return tables
}

// maxCurves is how many policies one chart can tell apart.
const maxCurves = 8

func (o *Outcome) figures() (figures []results.Figure) {
	groups := families()
	if len(o.methods) <= maxCurves {
		groups = []family{{methods: o.methods}}
	}
	for _, group := range groups {
		members := slices.DeleteFunc(slices.Clone(o.Results), func(r Result) bool {
			return !slices.ContainsFunc(group.methods, func(m method) bool { return m.name == r.Policy })
		})
		for _, m := range telling(members) {
			if m.charted && len(members) > 0 {
				figures = append(figures, o.figure(group, m, members))
			}
		}
	}
	return figures
}

func (o *Outcome) figure(group family, m metric, members []Result) results.Figure {
	unit, unitName := o.axisUnit()
	f := results.Figure{
		ID: strings.ReplaceAll(m.key, "_", "-"), Kind: results.Lines, Title: m.title,
		XLabel: "Cache size (" + unitName + ")", YLabel: m.title, LogX: true,
	}
	if group.id != "" {
		f.ID, f.Title = f.ID+"-"+group.id, f.Title+": "+group.title
	}
	if len(o.sizes) == 1 {
		f.Kind, f.LogX, f.XNames, f.XLabel = results.Bars, false, []string{o.sizes[0].label}, "Cache size"
	}
	for curve := range slices.Chunk(members, len(o.sizes)) {
		series := results.Series{Name: curve[0].Policy}
		for _, r := range curve {
			point := results.Point{Y: m.of(r), CI95: results.Undefined()}
			if f.Kind == results.Lines {
				point.X = float64(r.CacheSize) / unit
			}
			series.Points = append(series.Points, point)
		}
		if m.of(curve[0]).Defined() {
			f.Series = append(f.Series, series)
		}
	}
	return f
}

// axisUnit returns the largest unit that the middle size fills.
func (o *Outcome) axisUnit() (float64, string) {
	if o.config.IgnoreSize {
		return 1, "objects"
	}
	unit, name := units.Bytes(1), "bytes"
	for _, larger := range []string{"kB", "MB", "GB", "TB"} {
		if o.sizes[len(o.sizes)/2].capacity >= 1000*unit {
			unit, name = 1000*unit, larger
		}
	}
	return float64(unit), name
}

// families returns those of which some method ran.
func (o *Outcome) families() []family {
	ran := namesOf(o.methods)
	return slices.DeleteFunc(families(), func(f family) bool {
		return !slices.ContainsFunc(f.methods, func(m method) bool { return slices.Contains(ran, m.name) })
	})
}

func (o *Outcome) parameters() map[string]string {
	c := &o.config
	parameters := map[string]string{"trace": c.Trace, "policy": strings.Join(c.Policies, ","), "cache-size": strings.Join(c.Sizes, ",")}
	for _, f := range o.families() {
		switch f.id {
		case "satsiou":
			parameters["segmentation"] = string(c.Segmentation)
		case "hong":
			parameters["gradual-overwrite"] = fmt.Sprint(c.GradualOverwrite)
		case "nguyen":
			parameters["quota"] = string(c.Quota)
		case "tu":
			parameters["gop-length"] = c.GOPLength.String()
			parameters["prefix-gops"] = fmt.Sprint(c.PrefixGOPs)
			parameters["updates"] = fmt.Sprint(c.Updates)
		}
	}
	return parameters
}

// WriteCSV writes the results with the keys of their JSON as the header. What is undefined is empty.
func (o *Outcome) WriteCSV(w io.Writer) error {
	rows := [][]string{{"policy", "cache_size", "requests"}}
	for _, r := range o.Results {
		rows = append(rows, []string{r.Policy, fmt.Sprint(r.CacheSize), fmt.Sprint(r.Requests)})
	}
	for _, m := range metrics() {
		rows[0] = append(rows[0], m.key)
		for i, r := range o.Results {
			cell := ""
			if m.of(r).Defined() {
				cell = strconv.FormatFloat(float64(m.of(r)), 'g', -1, 64)
			}
			rows[i+1] = append(rows[i+1], cell)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
