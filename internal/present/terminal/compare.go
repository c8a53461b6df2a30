package terminal

import (
	"fmt"
	"io"

	"homenet/internal/present/wording"
	"homenet/results"
)

// Homes prints several runs side by side: one table of homes by policies, and the answer.
func Homes(w io.Writer, saved *results.SavedRuns) {
	homes := wording.OfHomes(saved)
	if setting := homes.Setting(); setting != "" {
		fmt.Fprintf(w, "%s\n\n", plain(setting))
	}
	Table(w, homes.Table())
	paragraph(w, "", homes.Key())
	answer, details := homes.Headline()
	block(w, "", append([]string{answer}, details...))
	block(w, "Warning: ", homes.Warnings())
	block(w, "Note: ", homes.Caveats())
}
