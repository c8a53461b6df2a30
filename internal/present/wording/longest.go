package wording

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/results"
)

// listedWaits is how many of the longest waits are listed.
const listedWaits = 10

// LongestWaits lists a side's longest waits over all its policies, with their causes and the commands that explain them.
func (d Digest) LongestWaits(side Side) results.Table {
	type ranked struct {
		results.LongWait
		policy string
		place  int // among the policy's own, so that equal waits are shared among the policies
	}
	var waits []ranked
	for _, e := range side.Entries {
		for place, wait := range e.LongestWaits {
			waits = append(waits, ranked{wait, e.Name, place})
		}
	}
	millis := func(w ranked) float64 { return math.Round(float64(w.Wait) * 1e3) }
	slices.SortStableFunc(waits, func(a, b ranked) int { return cmp.Or(cmp.Compare(millis(b), millis(a)), a.place-b.place) })

	table := results.Table{Header: []string{"policy", "wait, s", "round", "viewer", "clip", "cause", "command"}}
	if d.Home.Timed {
		table.Header[2] = "asked at, s"
	}
	for _, wait := range waits[:min(len(waits), listedWaits)] {
		when := fmt.Sprint(wait.Round)
		if d.Home.Timed {
			when = format.Figure(wait.Time)
		}
		command := fmt.Sprintf("homenet explain . --policy %s --request %d", shellWord(wait.policy), wait.Request)
		if side.Engine != d.Main().Engine {
			command += " --engine " + string(side.Engine)
		}
		table.Rows = append(table.Rows, []string{wait.policy, format.Figure(wait.Wait), when, wait.Viewer, wait.Clip, WaitCause(wait.LongWait), command})
	}
	return table
}

// WaitCause says in a line where a request was served from, and what held it back.
func WaitCause(wait results.LongWait) string {
	const mostNamed = 3
	var clauses, servers, links []string
	if wait.GaveUp {
		clauses = append(clauses, "gave up")
	}
	if wait.Cut {
		clauses = append(clauses, "an event changed its ticket")
	}
	for _, server := range wait.Servers {
		if server == results.OriginName {
			servers = append(servers, "the origin")
		} else {
			servers = append(servers, "device "+server)
		}
	}
	if len(servers) > mostNamed {
		servers = []string{format.Counted(len(servers), "server")}
	}
	if len(servers) > 0 {
		clauses = append(clauses, "sent by "+format.List(servers))
	}
	for _, link := range wait.Links {
		if link.From == results.OriginName {
			links = append(links, "the broadband line")
		} else {
			links = append(links, "link "+link.From+" → "+link.To)
		}
	}
	if len(links) > mostNamed {
		links = append(links[:mostNamed-1], format.Counted(len(links)-mostNamed+1, "more link"))
	}
	switch {
	case len(links) > 0:
		clauses = append(clauses, "held back by "+format.List(links))
	case !wait.Cut:
		clauses = append(clauses, "admission foresaw no wait")
	}
	return strings.Join(clauses, "; ")
}

var plainWord = regexp.MustCompile(`^[\w.+][\w.+-]*$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
