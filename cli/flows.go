package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"homenet/internal/table"
	"homenet/linkmodel"
)

// parseFlows reads paths such as "0>2>5;3>1", and gives them equal shares.
func parseFlows(text string, links *linkmodel.Matrix) ([]linkmodel.Flow, error) {
	var devices table.Index
	for _, name := range links.Names() {
		devices.Add(name)
	}
	var flows []linkmodel.Flow
	for i, path := range strings.Split(text, ";") {
		if !strings.Contains(path, ">") {
			return nil, fmt.Errorf(`flow %d: %s is not a path; write the paths in quotes, like "0>2>5;3>1"`, i+1, table.Quote(path))
		}
		flow := linkmodel.Flow{Share: 1}
		for name := range strings.SplitSeq(path, ">") {
			name = strings.TrimSpace(name)
			device := devices.Find(name)
			if device < 0 {
				return nil, fmt.Errorf("flow %d: the home has no device %s, only %s", i+1, table.Quote(name), table.List(devices.Names()))
			}
			flow.Path = append(flow.Path, device)
		}
		flows = append(flows, flow)
	}
	return flows, nil
}

// setShares reads one share for each flow. Like the paths, they may be parted by semicolons.
func setShares(flows []linkmodel.Flow, text string) error {
	shares := strings.Split(strings.ReplaceAll(text, ";", ","), ",")
	if len(shares) != len(flows) {
		return fmt.Errorf("give one share for each flow: %d, not %d", len(flows), len(shares))
	}
	for i, field := range shares {
		share, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil || !(share > 0) || math.IsInf(share, 1) {
			return fmt.Errorf("a share must be a number above 0, not %s", table.Quote(field))
		}
		flows[i].Share = share
	}
	return nil
}
