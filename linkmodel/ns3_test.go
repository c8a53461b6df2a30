package linkmodel

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// ns3Case is a set of flows whose capacity was found in ns-3. docs/studies/validation.md describes them.
type ns3Case struct {
	home  string
	links *Matrix
	flows []Flow
	mbps  float64
}

func readNS3(t *testing.T) (cases []ns3Case) {
	text, err := os.ReadFile("testdata/ns3/flows.csv")
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	require.NoError(t, err)
	number := func(field string) float64 {
		value, err := strconv.ParseFloat(field, 64)
		require.NoError(t, err)
		return value
	}
	for _, row := range rows[1:] {
		c := ns3Case{home: row[0], mbps: number(row[4])}
		c.links, _, err = Read([]string{"testdata/ns3/" + c.home + "-links.csv"}, ReadOptions{})
		require.NoError(t, err)
		shares := strings.Split(row[3], ";")
		for i, path := range strings.Split(row[2], ";") {
			flow := Flow{Share: number(shares[i])}
			for device := range strings.SplitSeq(path, ">") {
				flow.Path = append(flow.Path, int(number(device)))
			}
			c.flows = append(c.flows, flow)
		}
		cases = append(cases, c)
	}
	require.Len(t, cases, 72)
	return cases
}

// hasHiddenSender reports whether some link's receiver hears a sender, of any flow, that its own sender does not.
func (c ns3Case) hasHiddenSender() bool {
	var hops [][2]int
	for _, flow := range c.flows {
		for i, to := range flow.Path[1:] {
			hops = append(hops, [2]int{flow.Path[i], to})
		}
	}
	hears := c.links.earshot()
	return slices.ContainsFunc(hops, func(hop [2]int) bool {
		return slices.ContainsFunc(hops, func(other [2]int) bool { return hears[hop[1]].has(other[0]) && !hears[hop[0]].has(other[0]) })
	})
}

// onRadio returns the model's capacity over ns-3's.
func (c ns3Case) onRadio(collisionFactor float64) float64 {
	var shares float64
	for _, flow := range c.flows {
		shares += flow.Share
	}
	air := Network{Links: c.links, Medium: Radio}.Airspace()
	return shares * air.ratePerShare(c.links, c.flows, collisionFactor).Mbps() / c.mbps
}

// fitCollisionFactor tries 1 to 9 in tenths, and keeps the least sum of |log(model / ns-3)|.
func fitCollisionFactor(cases []ns3Case) (best float64) {
	least := math.Inf(1)
	for tenths := 10; tenths <= 90; tenths++ {
		factor, misfit := float64(tenths)/10, 0.0
		for _, c := range cases {
			misfit += math.Abs(math.Log(c.onRadio(factor)))
		}
		if misfit < least {
			best, least = factor, misfit
		}
	}
	return best
}

// agreement is how well a model matches ns-3.
type agreement struct {
	errors                         []float64 // model / ns-3 − 1
	within25, clear, clearWithin10 int       // clear cases have no hidden sender
}

func judge(cases []ns3Case, ratio func(ns3Case) float64) (a agreement) {
	for _, c := range cases {
		off := ratio(c) - 1
		a.errors = append(a.errors, off)
		if math.Abs(off) <= 0.25 {
			a.within25++
		}
		if !c.hasHiddenSender() {
			a.clear++
			if math.Abs(off) <= 0.10 {
				a.clearWithin10++
			}
		}
	}
	return a
}

// cells returns the figures as they stand in the manual's tables.
func (a agreement) cells() string {
	var sizes []float64
	for _, off := range a.errors {
		sizes = append(sizes, math.Abs(off))
	}
	slices.Sort(sizes)
	median := (sizes[(len(sizes)-1)/2] + sizes[len(sizes)/2]) / 2
	cells := fmt.Sprintf("%.0f%% | %d of %d | %d of %d | %+.0f%% to %+.0f%% |", 100*median,
		a.within25, len(sizes), a.clearWithin10, a.clear, 100*slices.Min(a.errors), 100*slices.Max(a.errors))
	return strings.NewReplacer("-0%", "0%", "-", "−").Replace(cells)
}

func TestRadioAgreesWithNS3OnHomesLeftOutOfTheFit(t *testing.T) {
	cases := readNS3(t)
	assert.Equal(t, CollisionFactor, fitCollisionFactor(cases))

	var rows []string
	fitted := map[string]float64{}
	leftOut := func(c ns3Case) float64 { return c.onRadio(fitted[c.home]) }
	for own := range slices.Chunk(cases, 12) {
		home := own[0].home
		fitted[home] = fitCollisionFactor(slices.DeleteFunc(slices.Clone(cases), func(c ns3Case) bool { return c.home == home }))
		rows = append(rows, fmt.Sprintf("| `%s` | %.1f | %s", home, fitted[home], judge(own, leftOut).cells()))
	}
	radio := judge(cases, leftOut)
	assert.GreaterOrEqual(t, 10*radio.clearWithin10, 9*radio.clear, "nine in ten without a hidden sender are within 10%")
	assert.GreaterOrEqual(t, 4*radio.within25, 3*len(cases), "three in four of all are within 25%")

	on := func(medium Medium) func(ns3Case) float64 {
		return func(c ns3Case) float64 {
			capacity, err := Network{Links: c.links, Medium: medium}.Capacity(c.flows)
			require.NoError(t, err)
			return capacity.Mbps() / c.mbps
		}
	}
	rows = append(rows,
		"| `independent` | "+judge(cases, on(Independent)).cells(),
		"| `shared` | "+judge(cases, on(Shared)).cells(),
		"| `radio`, if collisions cost nothing | "+judge(cases, func(c ns3Case) float64 { return c.onRadio(1) }).cells(),
		"| **`radio`, each home left out of the fit** | "+radio.cells(),
		"| `radio` as shipped, fitted to all six | "+judge(cases, on(Radio)).cells())
	for _, row := range rows {
		assertInManual(t, row)
	}
}

func assertInManual(t *testing.T, row string) {
	t.Helper()
	manual, err := os.ReadFile("../docs/studies/validation.md")
	require.NoError(t, err)
	if !strings.Contains(string(manual), row) {
		t.Errorf("docs/studies/validation.md lacks the row %s", row)
	}
}
