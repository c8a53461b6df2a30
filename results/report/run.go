package report

import (
	"homenet/internal/digest"
	"homenet/results"
)

// Run draws the page and the charts of a comparison of policies.
func Run(summary *results.Summary) ([]File, error) {
	var b builder
	d := digest.Of(summary)
	b.addPage(PageFile, page{
		Title: summary.Home.Name, Answer: d.Main().Answer(), Details: d.Main().Margins(), Notices: d.Warnings(), Version: summary.Version,
		Sections: []section{{Title: "Startup latency", Tables: []results.Table{d.Main().LatencyTable()}, Notes: summary.Notes, Command: summary.Command}},
	})
	return b.files, b.err
}
