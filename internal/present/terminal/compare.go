package terminal

import (
	"io"

	"homenet/internal/present/wording"
	"homenet/results"
)

// Homes prints several runs side by side: one table of homes by policies, and the answer.
func Homes(w io.Writer, saved *results.SavedRuns) {
	homes := wording.OfHomes(saved)
	Table(w, homes.Table())
	paragraph(w, "", homes.Key())
	answer, details := homes.Headline()
	block(w, "", append([]string{answer}, details...))
	block(w, "Warning: ", homes.Warnings())
	block(w, "Note: ", homes.Caveats())
}
