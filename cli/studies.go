package cli

import (
	"homenet/studies"
	"homenet/studies/domical"
	"homenet/studies/home"
	"homenet/studies/hong"
	"homenet/studies/nguyen"
	"homenet/studies/satsiou"
	"homenet/studies/tu"
)

// allStudies returns the studies of "homenet reproduce", in the order in which it runs them.
func allStudies() []studies.Study {
	return []studies.Study{
		domical.New(),
		satsiou.New(),
		nguyen.New(),
		tu.New(),
		hong.New(),
		home.New(),
	}
}
