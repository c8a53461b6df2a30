package explain

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/results"
)

// fromRecords explains a request of a standing home by what its devices recorded.
func (e *Explanation) fromRecords(saved *savedRun) error {
	e.Notes = append(e.Notes, "A home with real players cannot be replayed exactly, and records neither the servers' offers nor what "+
		"the caches held. To see those for the same requests, run homenet sim on this folder's scenario.yaml, and explain that.")
	path := filepath.Join(saved.folder, results.ViewingsFile)
	v, err := readViewing(path, e.Request)
	if errors.Is(err, fs.ErrNotExist) {
		e.Cause = "That was not recorded: the folder has no " + results.ViewingsFile + "."
		return nil
	} else if err != nil {
		return err
	}
	if asRead(v.Device) != e.Viewer || asRead(v.Clip) != e.Clip {
		return input.Errorf(path, e.Request, "is about another request than row %d of %s; one of the two has been edited", e.Request, results.RequestsFile)
	}
	e.Recorded = v
	for _, t := range v.Transfers {
		e.Runs = append(e.Runs, Run{
			From: tidy(t.From), To: tidy(t.To), Bytes: t.Bytes, Server: t.Server, Merged: t.Merged, Start: tidy(t.Start), End: tidy(t.End),
			Paths: t.Paths, Holders: []string{}, Candidates: []Candidate{}, BlockedBy: []Link{},
		})
	}
	if len(e.Runs) > 0 {
		e.Runs[0].BlockedBy = recordedLinks(v) // they were recorded for the request as a whole
	}
	e.Cause = recordedCause(v)
	return nil
}

// asRead returns a name as it comes out of a table.
func asRead(name string) string {
	read, _ := table.Name(name) // one that no table can hold matches no row
	return read
}

// readViewing returns the viewing on a line of a file, counted from 1.
func readViewing(path string, line int) (*results.LiveViewing, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := table.Decode(path, file, "")
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(text)
	for at := 1; ; at++ {
		var v results.LiveViewing
		switch err := decoder.Decode(&v); {
		case errors.Is(err, io.EOF):
			return nil, input.Errorf(path, 0, "ends before request %d", line)
		case err != nil:
			return nil, input.Errorf(path, at, "is damaged: %w", err)
		case at == line:
			return &v, nil
		}
	}
}

// recordedLinks lists each link that was blamed once.
func recordedLinks(v *results.LiveViewing) []Link {
	links := []Link{}
	for _, block := range v.BlockedBy {
		if i := slices.IndexFunc(links, func(l Link) bool { return l.From == block.From && l.To == block.To }); i >= 0 {
			links[i].Wait += block.Wait
			continue
		}
		link := Link{From: block.From, To: block.To, Mbps: results.Undefined(), Wait: block.Wait, Streams: []Stream{}}
		for _, stream := range block.Streams {
			link.Streams = append(link.Streams, Stream{Viewer: stream.Viewer, Clip: stream.Clip})
		}
		links = append(links, link)
	}
	return links
}

func recordedCause(v *results.LiveViewing) string {
	var sentences, sources []string
	if v.Cause != "" {
		sentences = append(sentences, strings.TrimSuffix(v.Cause, ".")+".")
	}
	if v.Own > 0 {
		sources = append(sources, fmt.Sprintf("%v from its own cache", v.Own))
	}
	for _, server := range slices.Sorted(maps.Keys(v.Sources)) {
		sources = append(sources, fmt.Sprintf("%v from %s", v.Sources[server], serverName(server)))
	}
	if len(sources) > 0 {
		sentences = append(sentences, "It took "+format.List(sources)+".")
	}
	switch links := recordedLinks(v); {
	case len(links) > 0:
		sentences = append(sentences, fmt.Sprintf("Admission reckoned on a wait of %s, for %s.", format.Seconds(v.Promised), linkNames(links)))
	case len(v.Transfers) > 0:
		sentences = append(sentences, fmt.Sprintf("Admission promised a wait of %s, and blamed no link.", format.Seconds(v.Promised)))
	}
	if v.Cuts > 0 {
		sentences = append(sentences, "Its stream was cut "+format.Counted(v.Cuts, "time")+".")
	}
	if len(sentences) == 0 {
		return "Nothing was sent for it."
	}
	return strings.Join(sentences, " ")
}
