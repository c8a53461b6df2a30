package wording

import (
	"cmp"
	"fmt"
	"slices"

	"homenet/internal/format"
	"homenet/results"
)

// listedDevices is how many devices a table lists.
const listedDevices = 40

// viewer is one device's figures under each of a side's policies.
type viewer struct {
	name  string
	under []results.Service
}

// over returns the mean of a figure over the policies that define it.
func (v viewer) over(figure func(results.Service) results.Number) results.Number {
	var sum, count results.Number
	for _, service := range v.under {
		if x := figure(service); x.Defined() {
			sum, count = sum+x, count+1
		}
	}
	return sum / count
}

func meanWait(s results.Service) results.Number { return s.Wait.Mean }

func unplayed(s results.Service) results.Number {
	return results.Number(s.GaveUp+s.Failed) / results.Number(s.Requests)
}

// viewers returns the devices that made requests, the worst served first. As
// with policies, the share unplayed counts first if some viewer gave up.
func (s Side) viewers() (viewers []viewer) {
	if len(s.Entries) == 0 {
		return nil
	}
	for i, device := range s.Entries[0].Devices {
		v := viewer{name: device.Name}
		for _, e := range s.Entries {
			if i < len(e.Devices) {
				v.under = append(v.under, e.Devices[i].Service)
			}
		}
		if device.Requests > 0 && len(v.under) == len(s.Entries) {
			viewers = append(viewers, v)
		}
	}
	slices.SortStableFunc(viewers, func(a, b viewer) int { return cmp.Compare(b.over(meanWait), a.over(meanWait)) })
	if s.GaveUp() {
		slices.SortStableFunc(viewers, func(a, b viewer) int { return cmp.Compare(b.over(unplayed), a.over(unplayed)) })
	}
	return viewers
}

// WorstServed names the device whose viewer fared worst, or is "" if none stands out.
func (s Side) WorstServed() string {
	viewers := s.viewers()
	if len(viewers) < 2 {
		return ""
	}
	figure, show, clause := meanWait, format.Seconds[results.Number], "its mean wait is %s"
	if s.GaveUp() {
		figure, show, clause = unplayed, format.Percent[results.Number], "%s of its requests "+s.UnplayedVerb()
	}
	viewers = slices.DeleteFunc(viewers, func(v viewer) bool { return !v.over(figure).Defined() })
	if len(viewers) < 2 {
		return ""
	}
	worst, best := viewers[0], viewers[len(viewers)-1]
	if show(worst.over(figure)) == show(best.over(figure)) {
		return ""
	}
	lead := "The worst served is"
	if len(s.Entries) > 1 {
		lead = "Averaged over the policies, the worst served is"
	}
	return fmt.Sprintf("%s device %s: %s, against %s at device %s, the best served.", lead, worst.name,
		fmt.Sprintf(clause, show(worst.over(figure))), show(best.over(figure)), best.name)
}

// DeviceTables have a row for each device that made requests, the worst served first.
func (s Side) DeviceTables() []results.Table {
	viewers := s.viewers()
	if len(viewers) < 2 {
		return nil
	}
	waits := s.deviceTable("Each device's mean wait, s", viewers, func(d results.Service) string {
		return format.Interval(d.Wait.Mean, d.Wait.CI95)
	})
	if !s.GaveUp() {
		return []results.Table{waits}
	}
	lost := s.deviceTable("Each device's requests that "+s.UnplayedVerb(), viewers, func(d results.Service) string {
		return format.Percent(unplayed(d))
	})
	return []results.Table{lost, waits}
}

func (s Side) deviceTable(title string, viewers []viewer, cell func(results.Service) string) results.Table {
	table := results.Table{Title: title, Header: []string{"device", "requests"}, Caption: "The worst served comes first."}
	for _, e := range s.Entries {
		table.Header = append(table.Header, e.Label())
	}
	if len(viewers) > listedDevices {
		table.Caption += fmt.Sprintf(" These are %d of %s; %s has them all.", listedDevices, format.Count(len(viewers)), results.SummaryFile)
		viewers = viewers[:listedDevices]
	}
	for _, v := range viewers {
		row := []string{v.name, format.Count(v.under[0].Requests)}
		for _, service := range v.under {
			row = append(row, cell(service))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
