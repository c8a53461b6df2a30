package sweep

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"

	"homenet/results"
)

// The tables of a sweep. Each starts with a column for each axis.
const (
	PointsFile      = "sweep.csv"
	MeansFile       = "means.csv"
	DifferencesFile = "differences.csv"
)

const measureColumns = "startup_mean_s,startup_ci95_s,startup_p50_s,startup_p95_s,startup_p99_s,startup_max_s,requests,failed," +
	"hit_ratio,byte_hit_ratio,availability,mean_hops,wireless_bytes,origin_bytes,unused_cache_bytes,stalls,stalled_s," +
	"wait_mean_s,wait_ci95_s,wait_p50_s,wait_p95_s,wait_p99_s,wait_max_s,seek_wait_mean_s,started_within_2s"

// cells are the measureColumns.
func (m Measures) cells() []string {
	return slices.Concat(
		numbers(m.Startup.Mean, m.Startup.CI95, m.Startup.P50, m.Startup.P95, m.Startup.P99, m.Startup.Max),
		[]string{strconv.Itoa(m.Requests), strconv.Itoa(m.Failed)},
		numbers(m.HitRatio, m.ByteHitRatio, m.Availability, m.MeanHops),
		[]string{strconv.FormatInt(int64(m.WirelessBytes), 10), strconv.FormatInt(int64(m.OriginBytes), 10)},
		numbers(m.UnusedCacheBytes, results.Number(m.Stalls), results.Number(m.Stalled)),
		numbers(m.Wait.Mean, m.Wait.CI95, m.Wait.P50, m.Wait.P95, m.Wait.P99, m.Wait.Max, m.SeekWait.Mean, m.StartedWithin2s),
	)
}

// WritePoints writes a row for each policy at each finished point.
func (s *Summary) WritePoints(w io.Writer) error {
	columns, merges := "policy,seed,"+measureColumns, s.merges()
	if merges {
		columns += mergeColumns
	}
	out := s.newTable(w, columns)
	for _, point := range s.Points {
		for _, m := range point.Policies {
			cells := m.cells()
			if merges {
				cells = append(cells, numbers(m.saved(), m.bufferPeak())...)
			}
			out.row(texts(point.Values...), texts(m.Name, strconv.FormatUint(point.Seed, 10)), cells)
		}
	}
	return out.Flush()
}

// WriteMeans writes a row for each policy in each combination.
func (s *Summary) WriteMeans(w io.Writer) error {
	columns := "policy,replications,method,startup_mean_s,startup_ci95_s,startup_p99_s,startup_p99_ci95_s," +
		"failed_ratio,failed_ratio_ci95,hit_ratio,hit_ratio_ci95,byte_hit_ratio,byte_hit_ratio_ci95,availability,availability_ci95," +
		"origin_bytes,origin_bytes_ci95,wait_mean_s,wait_ci95_s,wait_p99_s,wait_p99_ci95_s," +
		"seek_wait_mean_s,seek_wait_ci95_s,started_within_2s,started_within_2s_ci95"
	if s.merges() {
		columns += mergeMeanColumns
	}
	out := s.newTable(w, columns)
	for _, result := range s.Results {
		for _, m := range result.Policies {
			var cells []string
			for _, e := range []Estimate{
				m.Startup, m.StartupP99, m.FailedRatio, m.HitRatio, m.ByteHitRatio, m.Availability, m.OriginBytes,
				m.Wait, m.WaitP99, m.SeekWait, m.StartedWithin2s,
			} {
				cells = append(cells, numbers(e.Mean, e.CI95)...)
			}
			if merged := m.Merging; merged != nil {
				cells = append(cells, numbers(merged.Saved.Mean, merged.Saved.CI95, merged.BufferPeak.Mean, merged.BufferPeak.CI95)...)
			}
			out.row(texts(result.Values...), texts(m.Name, strconv.Itoa(result.Replications), string(result.Method)), cells)
		}
	}
	return out.Flush()
}

// WriteDifferences writes a row for each two policies in each combination.
func (s *Summary) WriteDifferences(w io.Writer) error {
	out := s.newTable(w, "policy_a,policy_b,replications,method,difference_s,ci95_s,low_s,high_s")
	for _, result := range s.Results {
		for _, d := range result.Differences {
			out.row(texts(result.Values...), texts(d.A, d.B, strconv.Itoa(result.Replications), string(result.Method)),
				numbers(d.Value, d.CI95, d.Value-d.CI95, d.Value+d.CI95))
		}
	}
	return out.Flush()
}

// tableWriter leaves any error to Flush.
type tableWriter struct{ *bufio.Writer }

func (g Grid) newTable(w io.Writer, columns string) tableWriter {
	out := tableWriter{bufio.NewWriter(w)}
	out.row(texts(g.flags()...), []string{columns})
	return out
}

func (t tableWriter) row(cells ...[]string) {
	_, _ = t.WriteString(strings.Join(slices.Concat(cells...), ",") + "\n")
}

func texts(words ...string) []string {
	cells := make([]string, len(words))
	for i, word := range words {
		cells[i] = results.CSVText(word)
	}
	return cells
}

// numbers writes figures so that they read back exactly. An undefined one is empty.
func numbers(figures ...results.Number) []string {
	cells := make([]string, len(figures))
	for i, figure := range figures {
		if figure.Defined() {
			cells[i] = strconv.FormatFloat(float64(figure), 'f', -1, 64)
		}
	}
	return cells
}
