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

// laterColumns follow any of merging, since a column keeps the place that it was released in.
const (
	laterColumns     = ",gave_up,local_start_ratio"
	laterMeanColumns = ",gave_up_ratio,gave_up_ratio_ci95,local_start_ratio,local_start_ratio_ci95"
)

// onlyIf returns the columns that a table has only under some condition.
func onlyIf(condition bool, columns string) string {
	if condition {
		return columns
	}
	return ""
}

// cells are the figures of a row of PointsFile.
func (m Measures) cells(merges, fetchesAhead bool) []string {
	cells := slices.Concat(
		numbers(m.Startup.Mean, m.Startup.CI95, m.Startup.P50, m.Startup.P95, m.Startup.P99, m.Startup.Max),
		[]string{strconv.Itoa(m.Requests), strconv.Itoa(m.Failed)},
		numbers(m.HitRatio, m.ByteHitRatio, m.Availability, m.MeanHops),
		[]string{strconv.FormatInt(int64(m.WirelessBytes), 10), strconv.FormatInt(int64(m.OriginBytes), 10)},
		numbers(m.UnusedCacheBytes, results.Number(m.Stalls), results.Number(m.Stalled)),
		numbers(m.Wait.Mean, m.Wait.CI95, m.Wait.P50, m.Wait.P95, m.Wait.P99, m.Wait.Max, m.SeekWait.Mean, m.StartedWithin2s),
	)
	if merges {
		cells = append(cells, numbers(m.saved(), m.bufferPeak())...)
	}
	cells = append(cells, numbers(results.Number(m.GaveUp), m.LocalStartRatio)...)
	if fetchesAhead {
		cells = append(cells, numbers(m.fetchedAhead(), m.usedAhead())...)
	}
	return cells
}

// WritePoints writes a row for each policy at each finished point.
func (s *Summary) WritePoints(w io.Writer) error {
	merges, fetchesAhead := s.merges(), s.fetchesAhead()
	out := s.newTable(w, "policy,seed,"+measureColumns+onlyIf(merges, mergeColumns)+laterColumns+onlyIf(fetchesAhead, aheadColumns))
	for _, point := range s.Points {
		for _, m := range point.Policies {
			out.row(texts(point.Values...), texts(m.Name, strconv.FormatUint(point.Seed, 10)), m.cells(merges, fetchesAhead))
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
	out := s.newTable(w, columns+onlyIf(s.merges(), mergeMeanColumns)+laterMeanColumns+onlyIf(s.fetchesAhead(), aheadMeanColumns))
	for _, result := range s.Results {
		for _, m := range result.Policies {
			cells := estimates(m.Startup, m.StartupP99, m.FailedRatio, m.HitRatio, m.ByteHitRatio, m.Availability, m.OriginBytes,
				m.Wait, m.WaitP99, m.SeekWait, m.StartedWithin2s)
			if m.Merging != nil {
				cells = append(cells, estimates(m.Merging.Saved, m.Merging.BufferPeak)...)
			}
			cells = append(cells, estimates(m.GaveUpRatio, m.LocalStartRatio)...)
			if m.Ahead != nil {
				cells = append(cells, estimates(m.Ahead.Fetched, m.Ahead.Used)...)
			}
			out.row(texts(result.Values...), texts(m.Name, strconv.Itoa(result.Replications), string(result.Method)), cells)
		}
	}
	return out.Flush()
}

// WriteDifferences writes a row for each two policies in each combination.
func (s *Summary) WriteDifferences(w io.Writer) error {
	gaveUp := s.gaveUp()
	out := s.newTable(w, "policy_a,policy_b,replications,method,difference_s,ci95_s,low_s,high_s"+
		onlyIf(gaveUp, ",unplayed_difference,unplayed_ci95"))
	for _, result := range s.Results {
		for _, d := range result.Differences {
			cells := numbers(d.Value, d.CI95, d.Value-d.CI95, d.Value+d.CI95)
			if gaveUp {
				cells = append(cells, estimates(result.unplayed(d))...)
			}
			out.row(texts(result.Values...), texts(d.A, d.B, strconv.Itoa(result.Replications), string(result.Method)), cells)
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

// estimates writes each mean, and then its half-width.
func estimates(all ...Estimate) (cells []string) {
	for _, e := range all {
		cells = append(cells, numbers(e.Mean, e.CI95)...)
	}
	return cells
}
