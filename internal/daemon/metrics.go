package daemon

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"homenet/internal/daemon/records"
	"homenet/internal/peer/viewer"
	"homenet/linkmodel"
	"homenet/units"
)

// metrics is a device's /metrics. It counts nothing itself: each scrape reads the viewer, the peer and the store.
type metrics struct {
	node    *Node
	process prometheus.Collector
}

func (n *Node) metricsHandler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(metrics{n, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{})})
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true})
}

// Describe names nothing, which leaves the registry to go by what is collected.
func (metrics) Describe(chan<- *prometheus.Desc) {}

func (m metrics) Collect(out chan<- prometheus.Metric) {
	s := scrape{m.node, out}
	s.viewings()
	s.links()
	s.storage()

	// The usual collector's network figures are those of the whole host.
	usual := make(chan prometheus.Metric)
	go func() {
		defer close(usual)
		m.process.Collect(usual)
	}()
	for metric := range usual {
		if !strings.Contains(metric.Desc().String(), `"process_network_`) {
			out <- metric
		}
	}
}

// scrape is one reading of the metrics.
type scrape struct {
	node *Node
	out  chan<- prometheus.Metric
}

// label is a label's name and value.
type label struct{ name, value string }

func (s scrape) emit(kind prometheus.ValueType, name, help string, value float64, labels []label) {
	constant := prometheus.Labels{}
	for _, l := range labels {
		constant[l.name] = strings.ToValidUTF8(l.value, "?")
	}
	s.out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, constant), kind, value)
}

func (s scrape) counter(name, help string, value float64, labels ...label) {
	s.emit(prometheus.CounterValue, name, help, value, labels)
}

func (s scrape) gauge(name, help string, value float64, labels ...label) {
	s.emit(prometheus.GaugeValue, name, help, value, labels)
}

func (s scrape) viewings() {
	totals := s.node.peer.Totals()
	for _, outcome := range []viewer.Outcome{viewer.Hit, viewer.Streamed, viewer.Failed, viewer.GaveUp} {
		s.counter("homenet_requests_total", "Viewings, the open ones as they stand: hit, streamed, failed or gave-up.",
			float64(totals.Outcomes[outcome]), label{"outcome", string(outcome)})
	}
	s.gauge("homenet_starting_viewings", "Viewings that are waiting for their first video.", float64(totals.Outcomes[viewer.Starting]))
	s.counter("homenet_stalls_total", "Pauses in playback.", float64(totals.Stalls))
	s.counter("homenet_stalled_seconds_total", "The length of those pauses.", float64(totals.Stalled))
	s.counter("homenet_cuts_total", "How often a stream has lost its ticket.", float64(totals.Cuts))

	buckets := map[float64]uint64{}
	for _, bound := range viewer.StartupBounds() {
		buckets[float64(bound)] = uint64(totals.StartedWithin[bound])
	}
	startup := prometheus.NewDesc("homenet_startup_latency_seconds", "The wait for a viewing's first video. One that gave up is in no bucket but the last.", nil, nil)
	s.out <- prometheus.MustNewConstHistogram(startup, uint64(totals.Timed), float64(totals.Startup), buckets)

	for server := linkmodel.Origin; server < s.node.setup.Devices(); server++ {
		if size := totals.Sources[server]; size > 0 || server == linkmodel.Origin {
			s.counter("homenet_received_bytes_total", "Video fetched for this device's players, by the device or origin that served it.",
				float64(size), label{"source", s.node.setup.Name(server)})
		}
	}
}

func (s scrape) links() {
	counters, frames := s.node.peer.Counters(), s.node.host.Counters()
	var sent units.Bytes
	for to, link := range counters.Links {
		sent += link.Video + link.Control
		if to != linkmodel.Origin {
			s.counter("homenet_link_sent_bytes_total", "Video served or relayed over the link to a neighbour.", float64(link.Video), label{"to", s.node.setup.Name(to)})
		}
	}
	s.counter("homenet_dropped_frames_total", "Frames that could not be sent.", float64(frames.Dropped+counters.Dropped))
	s.counter("homenet_malformed_frames_total", "Frames that came and made no sense.", float64(frames.Malformed))
	s.counter("homenet_refused_calls_total", "Calls from those who are not neighbours.", float64(frames.Refused))
	s.counter("homenet_held_up_seconds_total", "How long the host kept the process from running while it moved video.", float64(counters.HeldUp))
	s.counter("process_network_transmit_bytes_total", "Video and control messages sent to neighbours.", float64(sent))
	s.counter("process_network_receive_bytes_total", "Frames received from neighbours.", float64(s.node.received.Load()))
}

func (s scrape) storage() {
	n := s.node
	var used records.Spaces
	n.peer.Inspect(func() { used = n.spaces() })
	spaces := map[string]units.Bytes{"private": used.Private, "elite": used.Elite, "collaborative": used.Collaborative, "free": used.Free}
	if n.setup.Merge > 0 {
		spaces["delay_buffer"] = used.DelayBuffer
	}
	for space, size := range spaces {
		s.gauge("homenet_storage_bytes", "The device's storage: private, elite, collaborative and free.", float64(size), label{"space", space})
	}
	evicted := n.disk.Evicted()
	s.gauge("homenet_spool_bytes", "Video on disk that has arrived and is not cached.", float64(n.disk.Spooled()))
	s.counter("homenet_evictions_total", "Blocks that have left the cache.", float64(evicted.Blocks))
	s.counter("homenet_evicted_bytes_total", "The size of those blocks.", float64(evicted.Bytes))
}
