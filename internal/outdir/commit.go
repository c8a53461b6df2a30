package outdir

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	stagePattern = ".homenet-tmp-*"
	lockName     = ".homenet-lock"
	// lockExpiry is far longer than any holder needs: an older lock was left by a killed process.
	lockExpiry = 30 * time.Second
)

// commit writes the files in a hidden folder, and only then moves them into place.
func (d *Dir) commit(files []File, stale func(name string) bool) (err error) {
	_, statErr := os.Stat(d.path)
	isNew := d.fresh || statErr != nil
	if err := d.create(); err != nil {
		return err
	}
	defer func() {
		if err != nil && isNew {
			_ = os.Remove(d.path) // fails, rightly, if another run has saved there
		}
	}()
	stage, err := os.MkdirTemp(d.path, stagePattern)
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(stage) }()

	written := manifest{}
	for _, file := range files {
		if !validName(file.Name) || written[file.Name] != "" {
			return fmt.Errorf("result %q has a bad or repeated name", file.Name)
		}
		if written[file.Name], err = writeFile(filepath.Join(stage, "new"), file); err != nil {
			return fmt.Errorf("saving %s: %w", filepath.Join(d.path, file.Name), err)
		}
	}
	unlock, err := lock(d.path)
	if err != nil {
		return err
	}
	defer unlock()
	if err := d.install(stage, written, stale); err != nil {
		return err
	}
	d.force = true // what is there now is this run's own
	return nil
}

// install swaps the staged files for the earlier results. The folder is locked.
func (d *Dir) install(stage string, written manifest, stale func(name string) bool) error {
	earlier, err := readManifest(d.path)
	if err != nil {
		return err
	}
	if err := d.check(earlier, written.names()); err != nil {
		return err
	}
	listed := maps.Clone(written)
	var outgoing, kept []string
	var moves []move
	for _, name := range earlier.names() {
		path := filepath.Join(d.path, name)
		switch {
		case written[name] == "" && !stale(name):
			listed[name] = earlier[name]
		case earlier.owns(d.path, name):
			outgoing = append(outgoing, name)
		case written[name] != "" && exists(path):
			kept = append(kept, editedPath(path))
			moves = append(moves, move{path, kept[len(kept)-1], path})
		}
	}
	staged := filepath.Join(stage, "new")
	if _, err := writeFile(staged, File{ManifestName, listed.write}); err != nil {
		return err
	}
	for i, name := range append(outgoing, ManifestName) {
		if path := filepath.Join(d.path, name); exists(path) {
			moves = append(moves, move{path, filepath.Join(stage, strconv.Itoa(i)), path})
		}
	}
	// The list goes first, so that a kill half-way leaves no result that passes for the user's.
	for _, name := range append([]string{ManifestName}, written.names()...) {
		path := filepath.Join(d.path, name)
		moves = append(moves, move{filepath.Join(staged, name), path, path})
	}
	if err := d.moveAll(moves); err != nil {
		return err
	}
	d.kept = append(d.kept, kept...)
	for _, name := range outgoing {
		if folder := filepath.Dir(name); folder != "." {
			if info, err := os.Lstat(filepath.Join(d.path, folder)); err == nil && info.IsDir() {
				_ = os.Remove(filepath.Join(d.path, folder)) // only if it is now empty
			}
		}
	}
	return nil
}

// editedPath returns a free path for a result that the user has changed.
func editedPath(path string) string {
	extension := filepath.Ext(path)
	stem := strings.TrimSuffix(path, extension) + ".edited"
	free := stem + extension
	for n := 2; exists(free); n++ {
		free = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	return free
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// move takes a result into its place in the folder, or out of it.
type move struct{ from, to, place string }

// errStuck is wrapped by the error of a move that failed.
var errStuck = errors.New("cannot be replaced")

// moveAll makes the moves, and takes them back if one fails.
func (d *Dir) moveAll(moves []move) error {
	for i, m := range moves {
		err := os.MkdirAll(filepath.Dir(m.to), 0o777)
		if err == nil {
			err = d.rename(m.from, m.to)
		}
		if err != nil {
			err = fmt.Errorf("%s %w (%w); is it open in another program?", m.place, errStuck, errors.Unwrap(err))
			for _, made := range slices.Backward(moves[:i]) {
				err = errors.Join(err, d.rename(made.to, made.from))
			}
			return err
		}
	}
	return nil
}

// writeFile writes a file below folder and returns its checksum.
func writeFile(folder string, file File) (string, error) {
	path := filepath.Join(folder, file.Name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return "", err
	}
	hash := sha256.New()
	err := writeDraft(path, 0o666, func(w io.Writer) error { return file.Write(io.MultiWriter(w, hash)) })
	return hex.EncodeToString(hash.Sum(nil)), err
}

// lock waits until no other process is moving files in the folder.
func lock(folder string) (unlock func(), err error) {
	path := filepath.Join(folder, lockName)
	for {
		err := os.Mkdir(path, 0o777)
		if !errors.Is(err, fs.ErrExist) {
			return func() { _ = os.Remove(path) }, err
		}
		if info, err := os.Lstat(path); err == nil && time.Since(info.ModTime()).Abs() > lockExpiry {
			if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return nil, err
			}
		}
		time.Sleep(10 * time.Millisecond)
	}
}
