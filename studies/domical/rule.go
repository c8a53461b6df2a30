package domical

import (
	"fmt"
	"strings"

	policy "homenet/dcoord"
	"homenet/results"
)

// The paper states twice which served clips DCOORD evicts first. The verdicts follow section 4,
// which defines the policy. Section 5.1 explains a result by a narrower rule, so the claims are judged under that too.
const (
	ownedRule = policy.Owned
	otherRule = "section 5.1's rule"
)

func (d *design) addOtherRule() {
	owned := func(h *home) *home {
		return h.with(h.name+", DCOORD by "+otherRule, func(at *site) { at.owned = true })
	}
	d.firstOwned, d.radioOwned = owned(d.first), owned(d.radio)
}

func moves(usual, owned finding) bool { return usual.checks.Verdict() != owned.checks.Verdict() }

// underOtherRule is a sentence to add to a claim's measurement, or nothing if its verdict stays.
func underOtherRule(usual, owned finding) string {
	if !moves(usual, owned) {
		return ""
	}
	return fmt.Sprintf(" With DCOORD by %s the verdict is “%s”, with %v checks.", otherRule, owned.checks.Verdict(), owned.checks)
}

func (d *design) ruleFinding(all []judgement) string {
	moved := func(findings func(judgement) (usual, owned finding)) string {
		var claims []string
		for _, j := range all {
			if usual, owned := findings(j); moves(usual, owned) {
				claims = append(claims, fmt.Sprintf("%d to “%s”", j.number, owned.checks.Verdict()))
			}
		}
		if claims == nil {
			return "no verdict"
		}
		return "claim " + strings.Join(claims, ", ")
	}
	t := d.first.base
	return fmt.Sprintf("The paper states DCOORD's rule twice. By section 4, which the verdicts follow, a device first evicts any clip that it "+
		"has served; by section 5.1, only one that hashes to it. Under the second, DCOORD waits %s and not %s, and Domical gains %v. "+
		"That moves %s. On one channel DCOORD then waits %s, Domical gains %v, and that moves %s.",
		d.firstOwned.wait(t.under(dcoord)), d.first.wait(t.under(dcoord)), d.firstOwned.overDCOORD(t),
		moved(func(j judgement) (usual, owned finding) { return j.readings[0], j.firstOwned }),
		d.radioOwned.wait(t.under(dcoord)), d.radioOwned.overDCOORD(t),
		moved(func(j judgement) (usual, owned finding) { return j.radio, j.radioOwned }))
}

func (d *design) ruleTable(all []judgement) results.Table {
	table := results.Table{
		Title: "The verdicts under both statements of DCOORD's rule",
		Caption: "Each has the checks passed. Section 4 is --dcoord-demotes served, and section 5.1 is --dcoord-demotes owned. " +
			"Control traffic is not measured again.",
		Header: []string{"Claim", "Section 4", "Section 5.1", "Section 4, one channel", "Section 5.1, one channel", "Measured by section 5.1"},
	}
	for _, j := range all {
		row := []string{j.label()}
		for _, f := range []finding{j.readings[0], j.firstOwned, j.radio, j.radioOwned} {
			row = append(row, fmt.Sprintf("%s, %v", f.checks.Verdict(), f.checks))
		}
		measured := j.firstOwned.measured + "."
		if j.firstOwned.measured == j.readings[0].measured {
			measured = "The same."
		}
		table.Rows = append(table.Rows, append(row, measured))
	}
	return table
}
