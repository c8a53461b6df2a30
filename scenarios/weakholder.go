package scenarios

import (
	"fmt"

	"homenet/admission"
	"homenet/results"
	"homenet/scenarios/internal/weakholder"
)

// weakHolderNote names --sources quickest if some policy's viewers waited long for holders on slow links. Otherwise it is "".
func (e *Experiment) weakHolderNote(runs []*results.Run) string {
	if e.Setup.Sources == admission.Quickest {
		return ""
	}
	for i, run := range runs {
		if run == nil {
			continue
		}
		if example, found := weakholder.Find(e.Network, run); found {
			return fmt.Sprintf("Viewers waited long for holders on slow links, since the origin serves only what no device holds. "+
				"Under %s, device %s waited %v for %s, which the broadband line could have brought sooner. "+
				"With --sources quickest the origin competes with the holders.",
				e.Strategies[i].Name, example.Viewer, example.Startup+example.Stalled, example.Clip)
		}
	}
	return ""
}
