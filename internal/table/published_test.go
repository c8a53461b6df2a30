package table_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/table"
	"homenet/internal/testenv"
)

func published(t *testing.T, name string) *table.Reader {
	t.Helper()
	file, err := table.Open(testenv.DataFile(t, "requests/"+name))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, file.Close()) })
	rows, err := table.NewReader(name, file, table.Options{})
	require.NoError(t, err)
	return rows
}

func amount(t *testing.T, rows *table.Reader, c *table.Column) float64 {
	t.Helper()
	x, err := rows.Amount(c)
	require.NoError(t, err)
	return x
}

func TestMovieLensCells(t *testing.T) {
	rows := published(t, "movielens-ratings.csv")
	rating, time := &table.Column{Names: "rating", Quantity: table.Counts()}, &table.Column{Names: "timestamp", Quantity: table.Durations()}
	_, err := rows.Header([]*table.Column{rating, time}, rating.Found)
	require.NoError(t, err)
	stars, first, last := 0.0, 1e18, 0.0
	for rows.Next() {
		at := amount(t, rows, time)
		stars, first, last = stars+amount(t, rows, rating), min(first, at), max(last, at)
	}
	assert.InDelta(t, 3.607530, stars/19999, 5e-7)
	assert.Equal(t, []float64{829322340, 1536874696}, []float64{first, last})
}

func TestYouTubeCells(t *testing.T) {
	rows := published(t, "youtube.parsed.061807.24.dat")
	time := &table.Column{Quantity: table.Durations()}
	require.NoError(t, rows.Assume(time, nil, nil, nil, nil, nil))
	types, clients, videos := map[string]int{}, map[string]bool{}, map[string]bool{}
	first, last, previous, backward := 1e18, 0.0, 0.0, 0
	for rows.Next() {
		cells, at := rows.Cells(), amount(t, rows, time)
		require.Len(t, cells, 6)
		if types[cells[3]]++; cells[3] == "GETVIDEO" {
			clients[cells[2]], videos[cells[4]] = true, true
		}
		if at < previous {
			backward++
		}
		first, last, previous = min(first, at), max(last, at), at
	}
	assert.Equal(t, map[string]int{"GETVIDEO": 5440, "LLNWD": 331}, types)
	assert.Equal(t, []int{571, 4323, 1}, []int{len(clients), len(videos), backward})
	assert.Equal(t, []float64{1181102401.229952, 1181188755.865245}, []float64{first, last})
}
