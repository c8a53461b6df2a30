package site

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"homenet/internal/daemon"
	"homenet/internal/peer/mesh"
	"homenet/scenarios"
)

// played is played.json: what a node knows about its records, over all the lives that added to them.
type played struct {
	// Stamp names the deployment under which the records were made. A report must not mix two.
	Stamp    string               `json:"deployment"`
	Unshaped bool                 `json:"unshaped"`        // in some life
	Paces    map[string]mesh.Pace `json:"paces,omitempty"` // by neighbour
}

// readPlayed returns the zero value for a node that has never run.
func readPlayed(dir string) (p played, err error) {
	err = readJSON(filepath.Join(dir, playedFile), &p)
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return p, err
}

// plus adds the paces of one more life.
func (p played) plus(r *roster, paces map[int]mesh.Pace) played {
	sum := map[string]mesh.Pace{}
	maps.Copy(sum, p.Paces)
	for node, pace := range paces {
		name := r.member(node).Name
		sum[name] = mesh.Pace{Bytes: sum[name].Bytes + pace.Bytes, Time: sum[name].Time + pace.Time}
	}
	p.Paces = sum
	return p
}

// resumeRecords sets aside records that an earlier deployment left, over which the new one has been copied.
func (f *folder) resumeRecords(note func(string)) (played, error) {
	p, err := readPlayed(f.dir)
	if err != nil || p.Stamp == f.stamp {
		return p, err
	}
	if records := daemon.Folder(f.dir).Records(); exists(records) {
		aside := unusedPath(f.dir, "earlier-records-%d.jsonl")
		if err := os.Rename(records, aside); err != nil {
			return p, err
		}
		note(fmt.Sprintf("The records so far were made with other settings or videos, and are kept as %s.", aside))
	}
	return played{Stamp: f.stamp}, nil
}

// shelveRecords moves records that the new deployment would orphan into a site of their own, which Report can read.
func (d *deployment) shelveRecords() error {
	shelf := unusedPath(d.site, "earlier-%d")
	for _, name := range nodeFolders(d.site) {
		dir := filepath.Join(d.site, name)
		p, err := readPlayed(dir)
		if err != nil {
			return err
		}
		if p.Stamp == "" || p.Stamp == d.common.stamp(d.Index) || !d.has(name) {
			continue
		}
		if err := shelve(dir, filepath.Join(shelf, name)); err != nil {
			return err
		}
	}
	if exists(shelf) {
		d.Note(fmt.Sprintf("The records so far were made with other settings or videos. `homenet report %s` still reads them.", shelf))
	}
	return nil
}

func shelve(dir, shelf string) error {
	if err := os.MkdirAll(shelf, 0o700); err != nil {
		return err
	}
	r, err := readRoster(dir)
	if err == nil {
		err = writeJSON(filepath.Join(shelf, nodeFile), r)
	}
	if err != nil {
		return err
	}
	for _, name := range []string{scenarios.FileName, scenarios.InputFolder, catalogFile, filepath.Base(daemon.Folder(dir).Records()), playedFile} {
		if err := os.Rename(filepath.Join(dir, name), filepath.Join(shelf, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// unusedPath returns the first path in dir that is free, of those that a pattern makes from 1, 2 and so on.
func unusedPath(dir, pattern string) string {
	for n := 1; ; n++ {
		if path := filepath.Join(dir, fmt.Sprintf(pattern, n)); !exists(path) {
			return path
		}
	}
}
