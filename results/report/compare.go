package report

import (
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/format"
	"homenet/internal/present/chart"
	"homenet/internal/present/wording"
	"homenet/results"
)

// HomesFile is the table of several runs, with a row for each home, engine and policy.
const HomesFile = "comparison.csv"

// homesReport draws the page of several runs.
type homesReport struct {
	builder
	wording.Homes
}

// Homes draws the page, the charts and the table of several runs. The page
// links to each run's own, which Run draws.
func Homes(saved *results.SavedRuns) ([]File, error) {
	if err := saved.Check(); err != nil {
		return nil, err
	}
	r := homesReport{Homes: wording.OfHomes(saved)}
	r.reserveColours(saved.Runs...)
	p := page{
		Kicker: "cooperative video caching", Title: r.title(), Setting: r.Setting(), Notices: r.Warnings(), Caveats: r.Caveats(),
		Sections: []section{r.overview(), r.eachHome(), r.repeat()}, Version: saved.Version,
	}
	p.Answer, p.Details = r.Headline()
	r.addPage(PageFile, p)
	return append(r.files, File{HomesFile, r.csv()}), r.err
}

func (r *homesReport) title() string {
	const mostNamed = 4
	if len(r.Folders) > mostNamed {
		return format.Counted(len(r.Folders), "home") + ": how soon a video starts"
	}
	return format.List(r.Folders) + ": how soon a video starts"
}

func (r *homesReport) overview() section {
	s := section{Title: "Homes and policies"}
	if r.Impatient() {
		s.Figures = append(s.Figures, r.draw(r.unplayed()))
	}
	s.Figures = append(s.Figures, r.draw(r.waits()))
	if causes := r.causes(); len(causes.XNames) > 0 {
		s.Figures = append(s.Figures, r.drawWith(causes, chart.Extras{Meanings: []chart.Meaning{chart.Origin, chart.Wireless}}))
	}
	if len(r.Domicals()) > 0 {
		s.Fold = fold{Label: "Domical's gain, with its paired intervals", Figures: []figure{r.draw(r.gains())}}
	}
	table := r.Table()
	table.Caption = r.Key()
	s.Tables = []results.Table{table}
	return s
}

// engine names what played the requests that the charts show.
func (r *homesReport) engine() string {
	switch {
	case r.Live:
		return ", on real peers"
	case !slices.ContainsFunc(r.List, func(home wording.Home) bool { return home.Leading.Engine != results.SimEngine }):
		return ", simulated"
	}
	return ""
}

// byHome returns a chart with a group of bars for each home, and in it a bar for each policy.
func (r *homesReport) byHome(f results.Figure, bar func(wording.Side, wording.Entry) results.Point) results.Figure {
	f.Kind, f.XNames, f.NonNegative, f.Title = results.Bars, r.Folders, true, f.Title+r.engine()
	for _, policy := range r.Policies() {
		series := policySeries(policy)
		for i, home := range r.List {
			if e, ran := home.Leading.Find(policy.Name); ran {
				point := bar(home.Leading, e)
				point.X = float64(i)
				series.Points = append(series.Points, point)
			}
		}
		f.Series = append(f.Series, series)
	}
	return f
}

func (r *homesReport) waits() results.Figure {
	f := results.Figure{
		ID: "homes", Title: "Mean wait", YLabel: "Mean wait (s)",
		Caption: "Shorter is better. The whiskers are 95% intervals; two may overlap although the paired difference is clear.",
	}
	domicals := r.Domicals()
	if len(domicals) > 0 {
		f.Caption += " In brackets is Domical's gain over DCOORD."
	}
	return r.byHome(f, func(side wording.Side, e wording.Entry) results.Point {
		bar := timeBar(0, e.Wait.Mean, e.Wait.CI95)
		if gain, ok := side.Gain(e.Name); ok && slices.Contains(domicals, e.Name) {
			bar.Label += " (gain " + gain.Label() + ")"
		}
		return bar
	})
}

func (r *homesReport) unplayed() results.Figure {
	f := results.Figure{ID: "homes-gave-up", Title: "Gave up or failed", YLabel: "Requests (%)", Caption: "Fewer is better."}
	return r.byHome(f, func(_ wording.Side, e wording.Entry) results.Point {
		return results.Point{Y: 100 * e.UnplayedShare(), Label: format.Percent(e.UnplayedShare())}
	})
}

func (r *homesReport) gains() results.Figure {
	f := results.Figure{
		ID: "homes-gain", Kind: results.Bars, Title: "Domical's gain over DCOORD" + r.engine(), XNames: r.Folders,
		YLabel: "Wait saved (s)", Caption: "With paired 95% intervals. One that reaches 0 may be chance.",
	}
	impatient := r.Impatient()
	if impatient {
		f.YLabel = "More requests played (percentage points)"
	}
	for _, form := range r.Domicals() {
		series := results.Series{Name: form}
		for i, home := range r.List {
			switch gain, ok := home.Leading.Gain(form); {
			case ok && !impatient:
				series.Points = append(series.Points, timeBar(i, gain.Difference, gain.CI95))
			case ok && gain.Unplayed != nil:
				series.Points = append(series.Points, results.Point{X: float64(i), Y: 100 * gain.Unplayed.Difference, CI95: 100 * gain.Unplayed.CI95})
			}
		}
		f.Series = append(f.Series, series)
	}
	return f
}

// causes has a bar for each home and policy in which anybody waited.
func (r *homesReport) causes() results.Figure {
	f := results.Figure{
		ID: "homes-waiting", Kind: results.Bars, Stacked: true, Title: "What viewers waited for" + r.engine(),
		YLabel: "Share of the waiting (%)", Series: []results.Series{{Name: "broadband line"}, {Name: "links within the home"}},
		Caption: "Each wait is charged to the links that held its stream back. A home's own page names them.",
	}
	for _, home := range r.List {
		for _, e := range home.Leading.Entries {
			line := home.LineShare(e)
			if !line.Defined() {
				continue
			}
			for i, share := range []results.Number{line, 1 - line} {
				point := results.Point{X: float64(len(f.XNames)), Y: 100 * share, Label: fmt.Sprintf("%.0f%%", 100*share)}
				f.Series[i].Points = append(f.Series[i].Points, point)
			}
			f.XNames = append(f.XNames, home.Name+", "+e.Name)
		}
	}
	return f
}

func (r *homesReport) eachHome() section {
	s := section{Title: "Each home's own page"}
	for _, home := range r.List {
		answer, _ := home.Headline()
		if r.Setting() == "" {
			answer = home.Setting() + ". " + answer
		}
		s.Links = append(s.Links, link{Name: home.Name, Target: "./" + url.PathEscape(home.Name) + "/" + PageFile, Text: answer})
	}
	return s
}

func (r *homesReport) repeat() section {
	return section{
		Title: "Repeat it", Command: r.Command,
		Text:  []string{"Run this in the folder of the results. Each home's folder has its scenario.yaml."},
		Links: []link{{Name: HomesFile, Target: HomesFile, Text: "The figures of this page, with a row for each home, engine and policy."}},
	}
}

const homesHeader = "home,engine,policy,requests,failed,gave_up,mean_wait_s,ci95_s,p50_s,p95_s,p99_s,max_s," +
	"hit_ratio,broadband_wait_share,gain_s,gain_ci95_s,gain_ratio,origin_bytes\n"

// csv leaves a figure empty if it is undefined. The gain is any policy's over DCOORD.
func (r *homesReport) csv() []byte {
	text := []byte(homesHeader)
	for _, home := range r.List {
		for _, side := range []wording.Side{home.Sim, home.Live} {
			for _, e := range side.Entries {
				cells := []string{
					results.CSVText(home.Name), string(side.Engine), results.CSVText(e.Name),
					strconv.Itoa(e.Requests), strconv.Itoa(e.Failed), strconv.Itoa(e.GaveUp),
				}
				gain, ok := side.Gain(e.Name)
				if !ok {
					gain.Difference, gain.CI95, gain.Share = results.Undefined(), results.Undefined(), results.Undefined()
				}
				for _, figure := range []results.Number{
					e.Wait.Mean, e.Wait.CI95, e.Wait.P50, e.Wait.P95, e.Wait.P99, e.Wait.Max,
					e.HitRatio, home.LineShare(e), gain.Difference, gain.CI95, gain.Share,
				} {
					cells = append(cells, csvNumber(figure))
				}
				cells = append(cells, strconv.FormatInt(int64(e.OriginBytes), 10))
				text = append(text, strings.Join(cells, ",")+"\n"...)
			}
		}
	}
	return text
}

func csvNumber(n results.Number) string {
	if !n.Defined() {
		return ""
	}
	return strconv.FormatFloat(float64(n)+0, 'g', 10, 64)
}
