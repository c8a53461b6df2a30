package report_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/results"
	"homenet/results/report"
)

func studyPage(t *testing.T) string {
	t.Helper()
	figure := func(title string) results.Figure {
		series := []results.Series{{Name: "a", Points: []results.Point{{X: 0, Y: 1}, {X: 1, Y: 2}}}}
		return results.Figure{ID: title, Kind: results.Lines, Title: title, Series: series}
	}
	lead, folded := figure("Leading"), figure("Folded")
	lead.Lead, lead.Bands = true, []results.Band{{From: 40, To: 50, Label: "claimed range"}}
	folded.Topic = "Maps"
	files, err := report.Study(&results.SavedStudy{Complete: true, Study: results.Study{
		Title: "A study", Answer: "The answer.", Findings: []string{"A finding."}, Warnings: []string{"A warning."},
		Figures: []results.Figure{folded, lead},
		Claims: []results.Claim{{
			ID: "one", Claim: "It is <b>faster</b>", Measured: "By a tenth", Verdict: results.Holds,
			OtherSetting: "on one channel", OtherMeasured: "Not at all", OtherVerdict: results.Fails,
		}},
		Tables: []results.Table{{Title: "Numbers", Header: []string{"x"}, Rows: [][]string{{"1"}}}},
	}})
	require.NoError(t, err)
	last := files[len(files)-1]
	require.Equal(t, report.PageFile, last.Name)
	return string(last.Data)
}

func TestAStudyLeadsWithItsAnswerAndFoldsTheDetails(t *testing.T) {
	_, rest, _ := strings.Cut(studyPage(t), "<body>")
	for _, next := range []string{
		"The answer.", "A finding.", "A warning.", "<h3>Leading</h3>", "claimed range",
		"<summary>", "holds", "It is &lt;b&gt;faster", "on one channel", "fails", "</summary>", "By a tenth", "Not at all", "</details>",
		"<summary>Maps</summary>", "<h3>Folded</h3>", "</details>", "<summary>Numbers</summary>", "<table>",
	} {
		var found bool
		_, rest, found = strings.Cut(rest, next)
		require.True(t, found, next)
	}
}

func TestAStudysPageFitsAPhone(t *testing.T) {
	assert.Empty(t, newBrowser(t).open(t, strings.ReplaceAll(studyPage(t), "<details", "<details open")))
}
