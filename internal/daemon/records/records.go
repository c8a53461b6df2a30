// Package records is what a node writes down as it runs, and the joining of all
// the nodes' records into one run. A node's file has an Entry on each line, as JSON.
// Clips go by name, so that the file outlasts changes to the media.
package records

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"time"

	"homenet/internal/input"
	"homenet/internal/peer"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/viewer"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Format is the version of the records that this release writes.
const Format = 1

// Entry has one of its fields set. Each start of a node begins with a Life.
type Entry struct {
	Life    *Life          `json:",omitempty"`
	Viewing *Viewing       `json:",omitempty"`
	Cache   *Cache         `json:",omitempty"`
	Traffic *peer.Counters `json:",omitempty"` // of this life so far
}

// Life is one start of a node.
type Life struct {
	Format  int
	Number  topology.Life
	Epoch   time.Time // by the node's own clock; the times that follow count from it
	Peer    string    // its libp2p id
	Devices []string  // of the home, which the entries give by number
}

// Viewing is a viewing that is over, or has no request open and may be.
type Viewing struct {
	Clip string
	// Draft says that the player may yet come back. A later entry of this life with the same serial replaces it.
	Draft bool `json:",omitempty"`
	viewer.Record
}

// Name returns a record with its clip's name.
func Name(record viewer.Record, catalog *media.Catalog) *Viewing {
	return &Viewing{Clip: catalog.Clip(record.Request.Clip).Name, Record: record}
}

// Cache is a change in a device's cache. The first of a life lists all that it holds.
type Cache struct {
	Time   units.Seconds
	Spaces Spaces
	Clips  []Held `json:",omitempty"`
}

// Spaces is how a device's storage is used. Its counts of clips are not set.
type Spaces struct {
	results.Holdings
	DelayBuffer units.Bytes `json:"delay_buffer_bytes,omitempty"`
}

// Held is all that a device holds of one clip, which may be nothing.
type Held struct {
	Clip   string
	Blocks media.BlockSet `json:",omitempty"`
	Ahead  media.BlockSet `json:",omitempty"` // those of them that were fetched ahead
}

// File is the end of a node's records. It holds nothing open between writes.
type File struct {
	path string
	// torn is set while the file may end in mid-line: after a write that failed, or a process that was killed.
	torn bool
	// life is an entry that has yet to be written, and without which the later ones would be misread.
	life []Entry
}

// Append returns the records at a path, which need not exist yet.
func Append(path string) *File {
	info, err := os.Stat(path)
	return &File{path: path, torn: err == nil && info.Size() > 0}
}

// Write adds some entries. After an error they may be lost, but not the later ones.
func (f *File) Write(entries []Entry) error {
	if len(entries) == 0 {
		return nil
	}
	var text bytes.Buffer
	if f.torn {
		text.WriteByte('\n')
	}
	entries = append(f.life, entries...)
	if entries[0].Life != nil {
		f.life = entries[:1:1]
	}
	for _, entry := range entries {
		if err := json.NewEncoder(&text).Encode(entry); err != nil {
			return err
		}
	}
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(text.Bytes())
	err = errors.Join(err, file.Close())
	f.torn = err != nil
	if err == nil {
		f.life = nil
	}
	return err
}

// maxLine is far more than the longest entry.
const maxLine = 64 << 20

// Read reads a node's records. It passes over a line that a crash has cut short, and counts it in Log.Torn.
func Read(path string) (*Log, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It was only read.
	log, lines := &Log{}, bufio.NewScanner(file)
	lines.Buffer(nil, maxLine)
	for number := 1; lines.Scan(); number++ {
		var entry Entry
		err := json.NewDecoder(bytes.NewReader(lines.Bytes())).Decode(&entry)
		switch {
		case errors.Is(err, io.EOF): // a blank line
		case errors.Is(err, io.ErrUnexpectedEOF):
			log.Torn++
		case err != nil:
			return nil, input.Errorf(path, number, "it is not a line of a node's records: %w", err)
		case entry.Life != nil && entry.Life.Format > Format:
			return nil, input.Errorf(path, number, "it has format %d, and this homenet reads up to %d; use a newer homenet", entry.Life.Format, Format)
		case entry.Life == nil && len(log.Lives) == 0:
			return nil, input.Errorf(path, number, "a node's records must begin with its start")
		default:
			log.Add(entry)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, &input.Error{Source: path, Cause: err}
	}
	return log, nil
}
