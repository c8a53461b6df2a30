package cli

import (
	"cmp"

	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
)

// linksJSON is what "homenet links --json" prints without --flows.
type linksJSON struct {
	Name          string           `json:"name"`
	Reconstructed bool             `json:"reconstructed"`
	Medium        linkmodel.Medium `json:"medium"`
	Devices       []string         `json:"devices"`
	Links         [][]float64      `json:"links_mbps"`
	Ranking       []standingJSON   `json:"ranking"`
	HiddenSenders []hiddenPairJSON `json:"hidden_senders"`

	Channels []results.Channel `json:"channels,omitempty"`
}

type standingJSON struct {
	Device      string  `json:"device"`
	Contention  float64 `json:"contention"`
	ToAllAtOnce float64 `json:"to_all_at_once_mbps"`
	Reaches     int     `json:"reaches"`
}

type hiddenPairJSON struct {
	Senders   [2]string `json:"senders"`
	Receivers []string  `json:"receivers"`
}

func describeLinks(home *scenarios.Household) linksJSON {
	network, m := home.Network, home.Network.Links
	described := linksJSON{
		Name: home.Name, Reconstructed: home.Reconstructed, Medium: cmp.Or(network.Medium, linkmodel.Independent),
		Devices: m.Names(), Links: make([][]float64, m.Len()), HiddenSenders: []hiddenPairJSON{}, Channels: home.NamedChannels(),
	}
	for from := range m.Len() {
		for to := range m.Len() {
			described.Links[from] = append(described.Links[from], m.Rate(from, to).Mbps())
		}
	}
	toAll := network.ToAllAtOnce()
	for _, s := range network.Rank() {
		described.Ranking = append(described.Ranking, standingJSON{
			Device: m.Name(s.Device), Contention: s.Contention, ToAllAtOnce: toAll[s.Device].Mbps(), Reaches: s.Reaches,
		})
	}
	for _, pair := range network.HiddenSenders() {
		named := hiddenPairJSON{Senders: [2]string{m.Name(pair.Senders[0]), m.Name(pair.Senders[1])}}
		for _, receiver := range pair.Receivers {
			named.Receivers = append(named.Receivers, m.Name(receiver))
		}
		described.HiddenSenders = append(described.HiddenSenders, named)
	}
	return described
}
