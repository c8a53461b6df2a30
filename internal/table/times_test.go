package table_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/table"
	"homenet/units"
)

// readTimes reads a column of the cells, which are parted by |, under a heading.
func readTimes(t *testing.T, heading, cells string, options table.Options) ([]units.Seconds, error) {
	t.Helper()
	text := heading + "\tid\n" + strings.ReplaceAll(cells, "|", "\tx\n") + "\tx\n"
	rows, err := table.NewReader("t.csv", strings.NewReader(text), options)
	require.NoError(t, err)
	clock := &table.Column{Role: "time", Names: "time", Quantity: table.Durations()}
	date := &table.Column{Role: "date", Names: "date", Quantity: table.Durations()}
	found, err := rows.Header([]*table.Column{clock, date}, func() bool { return clock.Found() || date.Found() })
	require.NoError(t, err)
	require.True(t, found)
	times := rows.Times(clock, date, 0)
	for rows.Next() {
		if err := times.Add(); err != nil {
			return nil, err
		}
	}
	return times.Finish()
}

func TestEveryFormOfTimeGivesTheSameGap(t *testing.T) {
	// From 09:00 on 31 January 2024 to 21:00 the next day.
	for _, c := range [][2]string{
		{"time", "129605|5"},
		{"time", "1706821200|1706691600"},
		{"time", "1706821200000|1706691600000"},
		{"time", "1706821200000000|1706691600000000"},
		{"time", "1706821200000000000|1706691600000000000"},
		{"time (ms)", "129600000|0"},
		{"time", "36h|0"},
		{"time", "45:00:00|9:00:00"},
		{"time", "2024-02-01 21:00:00|2024-01-31 09:00"},
		{"time", "2024-02-01T23:00:00+02:00|2024-01-31T09:00:00.000Z"},
		{"time", "01/02/2024 21:00|31/01/2024 09:00"},
		{"time", "2/1/2024 9:00 PM|1/31/2024 9:00\u202fam"},
		{"time", "01.02.2024 21:00|31.01.2024 09:00"},
		{"time", "Feb 1, 2024 21:00|31 January 2024 09:00"},
		{"time", "[01/Feb/2024:16:00:00 -0500]|[31/Jan/2024:09:00:00 +0000]"},
		{"time", "24-02-01 21:00|24-01-31 09:00"},
		{"time", "01/02/24 21:00|31/01/24 09:00"},
		{"time", "Feb 1, 2024, 10:00:00 PM CET|2024-01-31 04:00 EST"},
		{"time", "2024-02-01 23:00 GMT+2|2024-01-31 14:30 UTC+05:30"},
		{"time", "20240201210000|20240131090000"},
		{"date", "45323.875|45322.375"},
		{"date\ttime", "2024-02-01\t21:00|2024-01-31\t9:00"},
	} {
		got, err := readTimes(t, c[0], c[1], table.Options{})
		if assert.NoError(t, err, c) {
			assert.Equal(t, []units.Seconds{36 * units.Hour, 0}, got, c)
		}
	}
}

func TestAFlagSettlesWhatTheColumnCannot(t *testing.T) {
	for _, c := range []struct {
		cells   string
		options table.Options
		gap     units.Seconds
		without string
	}{
		{"01/02/2023|01/03/2023", table.Options{DateOrder: "dmy"}, 28 * units.Day, "t.csv:2: \"01/02/2023\" may have the day or the month first"},
		{"01/02/2023|01/03/2023", table.Options{DateOrder: "mdy"}, units.Day, "--date-order mdy"},
		{"01/02/03|02/03/03", table.Options{DateOrder: "ymd"}, 393 * units.Day, "--date-order"},
		{"45322.25|45322.75", table.Options{Columns: "time=1:days"}, 12 * units.Hour, "--columns time=1:days"},
		{"45322.25|45322.75", table.Options{Columns: "time=1:s"}, 0.5, "--columns time=1:s"},
	} {
		_, err := readTimes(t, "time", c.cells, table.Options{})
		assert.ErrorContains(t, err, c.without)
		got, err := readTimes(t, "time", c.cells, c.options)
		require.NoError(t, err)
		assert.Equal(t, []units.Seconds{0, c.gap}, got)
	}
}

func TestTimesThatCannotBeRight(t *testing.T) {
	for cells, want := range map[string]string{
		"31/01/2024|01/31/2024": "on line 2 has the day first, but \"01/31/2024\" on line 3 has the month first",
		"5|2024-01-31":          "line 2 has the number \"5\" and line 3 the date",
		"2024-02-30":            "t.csv:2: \"2024-02-30\" is not a time",
		"2024-01-31 09:00 IST":  "is not a time",
		"0|-5":                  "t.csv:3: time: \"-5\" is negative",
		"0|1706691600000":       "the limit is 200",
	} {
		_, err := readTimes(t, "time", cells, table.Options{})
		assert.ErrorContains(t, err, want)
	}
	_, err := readTimes(t, "time", "31/01/2024", table.Options{DateOrder: "mdy"})
	assert.ErrorContains(t, err, "cannot have the month first")
}

func TestOtherColumnsOfDatesAreNamed(t *testing.T) {
	const diary = "Date,Title,Updates,Watched Date,Ended,due_date\n" +
		"2026-03-20,9/11/01,1998,,2 Jan 2026 21:00 CET,46085\n2026-03-20,Fog,20040101,2026-02-14,n/a,46086\n"
	for columns, want := range map[string][]string{
		"": {`t.csv: times come from "Date", but there are also dates under "Watched Date", "Ended", "due_date"; ` +
			`to use those, give --columns "date=Watched Date"`},
		"date=Date": nil,
	} {
		rows, err := table.NewReader("t.csv", strings.NewReader(diary), table.Options{Columns: columns})
		require.NoError(t, err)
		date := &table.Column{Role: "date", Names: "date", Quantity: table.Durations()}
		_, err = rows.Header([]*table.Column{date}, date.Found)
		require.NoError(t, err)
		rows.Times(&table.Column{}, date, 0)
		assert.Equal(t, want, rows.Notes())
	}
}
