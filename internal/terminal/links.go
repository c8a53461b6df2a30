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

// Links prints a home's matrix, its ranking and the devices that the gateway reaches worst.
func Links(w io.Writer, name string, network linkmodel.Network) {
	m := network.Links
	matrix := results.Table{Title: name + ": Mbit/s from the row to the column", Header: append([]string{""}, m.Names()...)}
	links := 0
	for from := range m.Len() {
		row := []string{m.Name(from)}
		for to := range m.Len() {
			if row = append(row, mbps(m.Rate(from, to))); m.Rate(from, to) > 0 {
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

	fed := network.MostFrom(network.Gateway)
	ranking := results.Table{
		Title:  "Ranking, best server first (rates in Mbit/s)",
		Header: []string{"place", "device", "contention", "to all at once", "reaches", "outgoing", "from gateway"},
	}
	var weakest []int
	for place, s := range linkmodel.Rank(m) {
		contention, feed := "-", "gateway"
		if s.Reaches > 0 {
			contention = strconv.FormatFloat(s.Contention, 'g', 3, 64)
		}
		if s.Device != network.Gateway {
			feed, weakest = mbps(fed[s.Device]), append(weakest, s.Device)
		}
		ranking.Rows = append(ranking.Rows, []string{
			strconv.Itoa(place + 1), m.Name(s.Device), contention, mbps(s.CommonRate), strconv.Itoa(s.Reaches), mbps(s.Outgoing), feed,
		})
	}
	Table(w, ranking)
	paragraph(w, "", "Contention is the load on the busiest link when a device sends 1 Mbit/s to each device that it reaches.")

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

func mbps(rate units.Rate) string {
	if rate == 0 {
		return "-"
	}
	return strings.TrimSuffix(rate.String(), " Mbit/s")
}
