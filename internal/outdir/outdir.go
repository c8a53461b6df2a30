// Package outdir keeps a results folder. A list of checksums in the folder
// tells homenet's files from the user's, and only the former are ever replaced
// or removed. Replace writes any single file so that it is never half there.
package outdir

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"homenet/internal/input"
)

// DefaultParent holds the folders of runs that name none.
const DefaultParent = "homenet-results"

// File is one result. Its name is relative to the folder, with forward slashes.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// Bytes returns the file that holds data.
func Bytes(name string, data []byte) File {
	return File{name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}}
}

// Dir is a results folder. Nothing is made on disk before the first Save or Update.
type Dir struct {
	path  string
	fresh bool // path is only the stem of a new folder's name
	force bool
	kept  []string

	rename func(from, to string) error // os.Rename, except in tests
}

// Prepare checks, before any work is done, that results can be saved in path:
// that it can be written, that it holds no earlier results unless force is set,
// and that none of the named files is the user's. A name that ends in a slash
// stands for the earlier results below it. An empty path means a new folder
// under DefaultParent, named after the time and the label.
func Prepare(path, label string, force bool, names ...string) (*Dir, error) {
	if path == "" {
		stem := time.Now().Format("20060102-150405") + "-" + Slug(label)
		return &Dir{path: filepath.Join(DefaultParent, stem), fresh: true, rename: os.Rename}, checkWritable(DefaultParent)
	}
	d := &Dir{path: filepath.Clean(path), force: force, rename: os.Rename}
	if err := checkWritable(d.path); err != nil {
		return nil, err
	}
	earlier, err := readManifest(d.path)
	if err != nil {
		return nil, err
	}
	return d, d.check(earlier, earlier.expand(names))
}

// Path returns the folder's path. That of a new default folder is final once
// something has been saved.
func (d *Dir) Path() string { return d.path }

// Kept returns the new paths of earlier results that the user had edited, and
// that were therefore renamed instead of replaced.
func (d *Dir) Kept() []string { return d.kept }

// Save writes the files and removes all other earlier results. Either all of
// that happens or none of it.
//
// If the folder has been taken since Prepare, or an earlier result cannot be
// replaced, the files go to a new folder beside it, so that the work is not
// lost. That is still an error, which says where they are: a script must not
// take the old results for the new.
func (d *Dir) Save(files ...File) error {
	err := d.commit(files, func(string) bool { return true })
	if input.IsError(err) || errors.Is(err, errStuck) {
		return d.saveBeside(files, err)
	}
	return err
}

// Update is like Save, but keeps the earlier results other than those below the
// stale folders, whose names end in a slash.
func (d *Dir) Update(files []File, stale ...string) error {
	err := d.commit(files, func(name string) bool {
		return slices.ContainsFunc(stale, func(folder string) bool { return strings.HasPrefix(name, folder) })
	})
	if errors.Is(err, errStuck) {
		return d.saveBeside(files, err)
	}
	return err
}

// saveBeside saves the files in a spare folder, and adds its path to the cause.
func (d *Dir) saveBeside(files []File, cause error) error {
	taken, err := filepath.Abs(d.path)
	spare := &Dir{path: taken, fresh: true, rename: os.Rename}
	if err != nil || spare.commit(files, func(string) bool { return false }) != nil {
		return cause
	}
	return fmt.Errorf("%w\nThese results were saved in %s instead", cause, spare.path)
}

// check refuses to write the named files over anything that must stay.
func (d *Dir) check(earlier manifest, names []string) error {
	for _, name := range names {
		if err := earlier.checkReplaceable(d.path, name); err != nil {
			return err
		}
	}
	if !d.force && earlier.anyIn(d.path) {
		return input.Errorf(d.path, 0, "holds an earlier run's results; add --force to replace them, or choose another --out")
	}
	return nil
}

// create makes the folder. A fresh one takes the first name that is free.
func (d *Dir) create() error {
	if !d.fresh {
		return os.MkdirAll(d.path, 0o777)
	}
	if err := os.MkdirAll(filepath.Dir(d.path), 0o777); err != nil {
		return err
	}
	for n, path := 2, d.path; ; n++ {
		err := os.Mkdir(path, 0o777)
		if err == nil {
			d.path, d.fresh = path, false
		}
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
		path = fmt.Sprintf("%s-%d", d.path, n)
	}
}

// checkWritable tries the nearest folder of path that exists.
func checkWritable(path string) error {
	nearest := path
	for !exists(nearest) && nearest != filepath.Dir(nearest) {
		nearest = filepath.Dir(nearest)
	}
	if info, err := os.Stat(nearest); err != nil || !info.IsDir() {
		return input.Errorf(nearest, 0, "is not a folder, so results cannot go there; choose another --out")
	}
	probe, err := os.MkdirTemp(nearest, stagePattern)
	if err != nil {
		return input.Errorf(path, 0, "results cannot be written there (%v); choose another --out", errors.Unwrap(err))
	}
	return os.Remove(probe)
}

// Slug turns any text into a short file name of letters, digits, dots and hyphens.
func Slug(text string) string {
	const longest = 60
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9') && r != '.'
	})
	slug := strings.Join(words, "-")
	if slug = strings.Trim(slug[:min(len(slug), longest)], "-."); slug == "" {
		return "unnamed"
	}
	return slug
}
