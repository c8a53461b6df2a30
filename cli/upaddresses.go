package cli

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"homenet/internal/daemon/web"
	"homenet/internal/present/terminal"
	"homenet/internal/up"
	"homenet/results"
)

// addresses is the line that `homenet up --json` prints.
type addresses struct {
	Dashboard string          `json:"dashboard"`
	Devices   []deviceAddress `json:"devices"`
}

type deviceAddress struct {
	Name string `json:"name"`
	URL  string `json:"url"`
	PID  int    `json:"pid"`
}

// announceHome says where a home that is ready can be reached.
func (u *upFlags) announceHome(cmd *cobra.Command, home *up.Home, dashboardURL string) error {
	snapshot, clips, w := home.Snapshot(), home.Clips(), cmd.OutOrStdout()
	ready := addresses{Dashboard: dashboardURL}
	table := results.Table{Header: []string{"Device", "Address", "Process"}}
	for _, d := range snapshot.Devices {
		ready.Devices = append(ready.Devices, deviceAddress{d.Name, d.URL, d.PID})
		table.Rows = append(table.Rows, []string{d.Name, d.URL, strconv.Itoa(d.PID)})
	}
	if u.out.json {
		return json.NewEncoder(w).Encode(ready)
	}
	fmt.Fprintf(w, "The home is up under %s. Devices: %d. Clips: %d.\n\n", snapshot.Policy, len(ready.Devices), len(clips))
	terminal.Table(w, table)
	var example string
	for _, d := range snapshot.Devices {
		if d.Watches {
			example = d.URL + web.ClipPath(clips[0].Name)
		}
	}
	_, err := fmt.Fprintf(w, "\nWatch it work:   %s\nOr use a player: ffplay %s\nCtrl-C stops it and saves the results.\n", dashboardURL, shellQuote(example))
	return err
}
