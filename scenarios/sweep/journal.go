package sweep

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"homenet/internal/input"
	"homenet/internal/outdir"
	"homenet/results"
)

// JournalFile has a line of JSON for each finished point of an unfinished
// sweep, after a line that names the sweep. Adding a line takes the same time
// however many there are, and a kill can spoil only the last.
const JournalFile = "journal.jsonl"

const journalKind results.Kind = "sweep-journal"

type journalHeader struct {
	Format  int          `json:"format"`
	Kind    results.Kind `json:"kind"`
	ID      string       `json:"id"`
	Version string       `json:"version"`
	Shard   Shard        `json:"shard"`
}

func (r *Record) journalHeader() journalHeader {
	return journalHeader{r.Format, journalKind, r.ID, r.Version, r.Shard}
}

// readJournal returns a journal's header and the rest of it. The header is
// zero if there is no journal.
func readJournal(folder string) (header journalHeader, lines []byte, err error) {
	path := filepath.Join(folder, JournalFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return header, nil, nil
	} else if err != nil {
		return header, nil, input.Errorf(path, 0, "%w", errors.Unwrap(err))
	}
	first, lines, _ := bytes.Cut(data, []byte("\n"))
	if json.Unmarshal(first, &header) != nil || header.Kind != journalKind {
		return header, nil, input.Errorf(path, 1, "is not the journal of a sweep, so it is never overwritten; "+
			"move it, or choose another --out")
	}
	return header, lines, nil
}

// recover adds the points of the folder's journal, if that is this record's.
// A line that cannot be read is skipped, and so its point is run again.
func (r *Record) recover(folder string) error {
	header, lines, err := readJournal(folder)
	if err != nil || header != r.journalHeader() {
		return err
	}
	var points []Point
	for line := range bytes.Lines(lines) {
		var point Point
		if json.Unmarshal(line, &point) == nil && r.fits(point) {
			point.fillIn()
			points = append(points, point)
		}
	}
	r.add(points)
	return nil
}

// startJournal replaces the folder's journal by one with the record's points,
// and opens it for more.
func (r *Record) startJournal(folder string) (*os.File, error) {
	var lines bytes.Buffer
	encoder := json.NewEncoder(&lines)
	err := encoder.Encode(r.journalHeader())
	for _, point := range r.Points {
		err = errors.Join(err, encoder.Encode(point))
	}
	if err != nil {
		return nil, err
	}
	path := filepath.Join(folder, JournalFile)
	if err := outdir.ReplaceBytes(path, 0o666, lines.Bytes()); err != nil {
		return nil, err
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
}

// appendPoint returns once the point is on the disk.
func appendPoint(journal *os.File, point Point) error {
	if err := json.NewEncoder(journal).Encode(point); err != nil {
		return err
	}
	return journal.Sync()
}
