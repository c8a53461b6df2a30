package daemon

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"homenet/internal/peer/core"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// metrics is a device's /metrics. What the peer and the store count is read at each scrape.
type metrics struct {
	node     *node
	requests *prometheus.CounterVec
	startup  prometheus.Histogram
	sources  *prometheus.CounterVec

	sent, space, evictions, evictedBytes *prometheus.Desc
}

func newMetrics(n *node) *metrics {
	m := &metrics{
		node: n,
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "homenet_requests_total", Help: "Viewings, by how their first part was served: hit, streamed or failed.",
		}, []string{"outcome"}),
		startup: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "homenet_startup_latency_seconds", Help: "The wait after which a viewing's first part never stalls.",
			Buckets: []float64{0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10, 30, 100, 300},
		}),
		sources: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "homenet_received_bytes_total", Help: "Video fetched for this device's players, by the device or origin that served it.",
		}, []string{"source"}),
		sent:         prometheus.NewDesc("homenet_link_sent_bytes_total", "Video served or relayed over the link to a neighbour.", []string{"to"}, nil),
		space:        prometheus.NewDesc("homenet_storage_bytes", "The device's storage: private, elite, collaborative and free.", []string{"space"}, nil),
		evictions:    prometheus.NewDesc("homenet_evictions_total", "Blocks that have left the cache.", nil, nil),
		evictedBytes: prometheus.NewDesc("homenet_evicted_bytes_total", "The size of those blocks.", nil, nil),
	}
	for _, outcome := range []string{"hit", "streamed", "failed"} {
		m.requests.WithLabelValues(outcome)
	}
	m.sources.WithLabelValues(results.OriginName)
	return m
}

func (m *metrics) handler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(m, m.requests, m.startup, m.sources, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true})
}

func (m *metrics) name(node int) string {
	if node == linkmodel.Origin {
		return results.OriginName
	}
	return strings.ToValidUTF8(m.node.spec.Names[node], "?")
}

func (m *metrics) requested(record tether.Viewing) {
	outcome := "streamed"
	switch {
	case record.Outcome.Failed:
		m.requests.WithLabelValues("failed").Inc()
		return
	case len(record.Ticket.Transfers) == 0:
		outcome = "hit"
	}
	m.requests.WithLabelValues(outcome).Inc()
	m.startup.Observe(float64(record.Outcome.Startup))
}

func (m *metrics) received(sources map[int]units.Bytes) {
	for server, size := range sources {
		m.sources.WithLabelValues(m.name(server)).Add(float64(size))
	}
}

func (m *metrics) Describe(descriptions chan<- *prometheus.Desc) {
	for _, description := range []*prometheus.Desc{m.sent, m.space, m.evictions, m.evictedBytes} {
		descriptions <- description
	}
}

func (m *metrics) Collect(out chan<- prometheus.Metric) {
	for to, link := range m.node.peer.Counters().Links {
		if to != linkmodel.Origin {
			out <- prometheus.MustNewConstMetric(m.sent, prometheus.CounterValue, float64(link.Video), m.name(to))
		}
	}
	var spaces map[string]units.Bytes
	m.node.peer.Do(func(c *core.Core, _ units.Seconds) {
		d := c.Device()
		elite := d.EliteUsed()
		spaces = map[string]units.Bytes{"private": d.Config().Storage.Private, "elite": elite, "collaborative": d.Used() - elite, "free": -d.Excess()}
		if m.node.spec.Merge > 0 {
			spaces["delay_buffer"] = d.Config().Storage.Cache() - d.Capacity()
		}
	})
	for space, size := range spaces {
		out <- prometheus.MustNewConstMetric(m.space, prometheus.GaugeValue, float64(size), space)
	}
	evicted := m.node.disk.Evicted()
	out <- prometheus.MustNewConstMetric(m.evictions, prometheus.CounterValue, float64(evicted.Blocks))
	out <- prometheus.MustNewConstMetric(m.evictedBytes, prometheus.CounterValue, float64(evicted.Bytes))
}
