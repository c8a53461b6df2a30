package main

import (
	"homenet/studies"
)

// allStudies returns the papers that "homenet reproduce" can rerun, in the order in which it runs them.
func allStudies() []studies.Study {
	return []studies.Study{
		// one line a study
	}
}
