package terminal

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// Note prints something that the user should know.
func Note(w io.Writer, note string) { paragraph(w, "Note: ", note) }

// widestMatrix is the most devices whose matrix is printed as a square.
const widestMatrix = 16

// Links prints a home's matrix, its wires and channels, its ranking, the devices that the gateway reaches worst and its hidden senders.
func Links(w io.Writer, name string, network linkmodel.Network) {
	printMatrix(w, name, network.Links)
	printChannels(w, network)
	fed := network.MostFrom(network.Gateway)
	weakest := printRanking(w, network, fed)
	printWeakest(w, network.Links, weakest, fed)
	printHiddenSenders(w, network)
}

func printMatrix(w io.Writer, name string, m *linkmodel.Matrix) {
	matrix := results.Table{Title: name + ": Mbit/s from the row to the column", Header: append([]string{""}, m.Names()...)}
	links := 0
	for from := range m.Len() {
		row := []string{m.Name(from)}
		for to := range m.Len() {
			row = append(row, mbps(m.Rate(from, to)))
			if m.Rate(from, to) > 0 {
				links++
			}
		}
		matrix.Rows = append(matrix.Rows, row)
	}
	if m.Len() <= widestMatrix {
		Table(w, matrix)
	} else {
		paragraph(w, "", name+": the matrix is too wide to show; --csv prints it.")
	}
	fmt.Fprintf(w, "%d devices, %d directed links\n\n", m.Len(), links)
}

func printChannels(w io.Writer, network linkmodel.Network) {
	channels := network.Channels.List()
	if len(channels) == 0 {
		return
	}
	for _, channel := range channels {
		var pairs []string
		for _, pair := range channel.Pairs {
			pairs = append(pairs, joinNames(network.Links, pair[:], " and "))
		}
		label := "On the channel " + channel.Name
		if channel.Name == linkmodel.Wired {
			label = "Wired"
		}
		paragraph(w, "", label+": "+strings.Join(pairs, "; ")+".")
	}
	if network.Medium.OneChannel() {
		paragraph(w, "", "Any other link is on the main channel. Links take turns only within a channel, and a wire never does.")
	} else {
		paragraph(w, "", "Links are independent, so none takes turns; channels matter with --medium shared or radio.")
	}
	fmt.Fprintln(w)
}

func orderText(order linkmodel.Order) string {
	switch order {
	case linkmodel.Reversed:
		return "reversed: worst server first"
	case linkmodel.AtRandom:
		return "in a random order"
	}
	return "best server first"
}

// printRanking returns the devices other than the gateway, in the order of the ranking.
func printRanking(w io.Writer, network linkmodel.Network, fed []units.Rate) (others []int) {
	m, toAll := network.Links, network.ToAllAtOnce()
	ranking := results.Table{
		Title:  "Ranking, " + orderText(network.Order) + " (rates in Mbit/s)",
		Header: []string{"place", "device", "contention", "to all at once", "reaches", "outgoing", "from gateway"},
	}
	for place, s := range network.Rank() {
		contention, feed := "-", "gateway"
		if s.Reaches > 0 {
			contention = strconv.FormatFloat(s.Contention, 'g', 3, 64)
		}
		if s.Device != network.Gateway {
			feed, others = mbps(fed[s.Device]), append(others, s.Device)
		}
		ranking.Rows = append(ranking.Rows, []string{
			strconv.Itoa(place + 1), m.Name(s.Device), contention, mbps(toAll[s.Device]), strconv.Itoa(s.Reaches), mbps(s.Outgoing), feed,
		})
	}
	Table(w, ranking)
	busiest := "the load on the busiest link"
	if network.Medium == linkmodel.Radio {
		busiest = "the airtime that the busiest part of the channel needs"
	}
	paragraph(w, "", "Contention is "+busiest+" when a device sends 1 Mbit/s to each device that it reaches.")
	if network.Medium == linkmodel.Shared {
		paragraph(w, "", `It ranks the devices as if links were independent, but "to all at once" shares the channel's airtime.`)
	}
	if !network.Airspace().Complete() {
		paragraph(w, "", "This home has too many groups of conflicting links to check them all, so its rates may be too high.")
	}
	return others
}

func printWeakest(w io.Writer, m *linkmodel.Matrix, weakest []int, fed []units.Rate) {
	slices.Reverse(weakest)
	slices.SortStableFunc(weakest, func(a, b int) int { return cmp.Compare(fed[a], fed[b]) })
	var named []string
	for _, id := range weakest[:min(3, len(weakest))] {
		if fed[id] == 0 {
			named = append(named, m.Name(id)+" (no path)")
		} else {
			named = append(named, fmt.Sprintf("%s (%v)", m.Name(id), fed[id]))
		}
	}
	if len(named) > 0 {
		fmt.Fprintln(w)
		paragraph(w, "", "Weakest devices, by the most that the gateway can send them: "+strings.Join(named, ", ")+".")
	}
}

// mostHiddenShown is the most pairs of hidden senders, or receivers of one pair, that are named.
const mostHiddenShown = 10

func printHiddenSenders(w io.Writer, network linkmodel.Network) {
	m, pairs := network.Links, network.HiddenSenders()
	if len(pairs) == 0 {
		if network.Medium == linkmodel.Radio {
			fmt.Fprintln(w, "\nThis home has no hidden senders.")
		}
		return
	}
	hidden := results.Table{Title: "Hidden senders, on one channel", Header: []string{"cannot hear each other", "collide at"}}
	for _, pair := range pairs[:min(len(pairs), mostHiddenShown)] {
		hidden.Rows = append(hidden.Rows, []string{joinNames(m, pair.Senders[:], " and "), listDevices(m, pair.Receivers)})
	}
	fmt.Fprintln(w)
	Table(w, hidden)
	if len(pairs) > mostHiddenShown {
		fmt.Fprintf(w, "There are %d pairs in all; --json lists them.\n", len(pairs))
	}
	if network.Medium == linkmodel.Radio {
		paragraph(w, "", "The model is weakest here: while both of a pair send, a real channel may carry several times less than it says. "+
			collisionCost(network.Airspace()))
	} else {
		paragraph(w, "", "Only --medium radio counts what their collisions cost.")
	}
}

func listDevices(m *linkmodel.Matrix, devices []int) string {
	if len(devices) > mostHiddenShown {
		return fmt.Sprintf("%d devices", len(devices))
	}
	return joinNames(m, devices, ", ")
}

func joinNames(m *linkmodel.Matrix, devices []int, separator string) string {
	var names []string
	for _, device := range devices {
		names = append(names, m.Name(device))
	}
	return strings.Join(names, separator)
}

func mbps(rate units.Rate) string {
	if rate == 0 {
		return "-"
	}
	return strings.TrimSuffix(rate.String(), " Mbit/s")
}
