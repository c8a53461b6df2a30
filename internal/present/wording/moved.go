package wording

import (
	"homenet/internal/format"
	"homenet/results"
)

// These have moved to package format, and go once nothing calls them here.

const Missing = format.Missing

func Figure[T ~float64](time T) string          { return format.Figure(time) }
func Seconds[T ~float64](time T) string         { return format.Seconds(time) }
func Interval(mean, half results.Number) string { return format.Interval(mean, half) }
func Percent(share results.Number) string       { return format.Percent(share) }
func WholePercent(share results.Number) string  { return format.WholePercent(share) }
func Count(n int) string                        { return format.Count(n) }
func Counted(n int, noun string) string         { return format.Counted(n, noun) }
func Size(bytes results.Number) string          { return format.Size(bytes) }
func List(words []string) string                { return format.List(words) }
