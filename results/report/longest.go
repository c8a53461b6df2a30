package report

import "homenet/results"

// slowestRequests lists the requests that waited longest, each with the command that says more.
func (r *runReport) slowestRequests() section {
	table := r.LongestWaits(r.main)
	if len(table.Rows) == 0 {
		return section{}
	}
	s := section{
		Title: "The longest waits", Tables: []results.Table{table},
		Text: []string{"Run a row's command in the folder of the results, to see who held the clip, what each server offered, and whose streams filled the links."},
	}
	if live := r.LongestWaits(r.Live); r.main.Engine != r.Live.Engine && len(live.Rows) > 0 {
		s.Fold = fold{Label: "The same on real peers", Tables: []results.Table{live}}
	}
	return s
}
