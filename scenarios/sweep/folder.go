package sweep

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"homenet/internal/input"
	"homenet/internal/outdir"
	"homenet/results"
)

// Folder is where a running sweep keeps its points, so that it can resume.
// One process at a time has it open.
type Folder struct {
	dir     *outdir.Dir
	lock    *flock.Flock
	journal *os.File
}

// Open takes a folder for a record that has no points yet, and adds to the
// record those that an earlier run of the same shard left there. It refuses any
// other results. With force it starts afresh, whatever results are there. An
// empty path means a new folder, and names are the other files to be saved.
func Open(path string, record *Record, force bool, names ...string) (_ *Folder, err error) {
	f := &Folder{}
	defer func() {
		if err != nil {
			err = errors.Join(err, f.Close())
		}
	}()
	names = slices.Concat([]string{results.SummaryFile}, record.FileNames(), names)
	if f.dir, err = outdir.Prepare(path, "sweep-"+record.Name, true, names...); err != nil {
		return nil, err
	}
	resumed := false
	if path != "" {
		if err := os.MkdirAll(path, 0o777); err != nil {
			return nil, err
		}
		if err := f.take(); err != nil {
			return nil, err
		}
		if resumed, err = record.resume(path, force); err != nil {
			return nil, err
		}
		if f.dir, err = outdir.Prepare(path, "", force || resumed, names...); err != nil {
			return nil, err
		}
	}
	// From here on the folder says which sweep it holds, and whether that is complete.
	summary := outdir.File{Name: results.SummaryFile, Write: func(w io.Writer) error { return results.WriteJSON(w, record.Summary()) }}
	if resumed {
		err = f.dir.Update([]outdir.File{summary})
	} else {
		err = f.dir.Save(summary)
	}
	if err != nil {
		return nil, err
	}
	if path == "" {
		if err := f.take(); err != nil {
			return nil, err
		}
	}
	f.journal, err = record.startJournal(f.dir.Path())
	return f, err
}

func (f *Folder) take() (err error) {
	f.lock, err = lockFolder(f.dir.Path(), (*flock.Flock).TryLock)
	return err
}

// Locked reports whether other sweeps are kept out. They are not on a file system that has no locks.
func (f *Folder) Locked() bool { return f.lock != nil && f.lock.Locked() }

// resume takes in the points that the folder has of this record, and reports whether it is its folder.
func (r *Record) resume(folder string, force bool) (bool, error) {
	const advice = "add --force to replace it, or choose another --out"
	header, _, err := readJournal(folder)
	if err != nil || force {
		return false, err
	}
	if _, err := os.Stat(filepath.Join(folder, results.SummaryFile)); errors.Is(err, fs.ErrNotExist) {
		if header.Kind == journalKind && header != r.journalHeader() {
			return false, input.Errorf(folder, 0, "holds the journal of a different sweep; %s", advice)
		}
		return header.Kind == journalKind, r.recover(folder)
	}
	if kind, err := results.ReadKind(folder); err != nil || kind != Kind {
		return false, err
	}
	earlier, err := Load(folder)
	if err != nil {
		return false, err
	}
	if why := earlier.differsFrom(&r.Plan); why != "" {
		return false, input.Errorf(folder, 0, "holds a different sweep: %s; %s", why, advice)
	}
	if earlier.Shard != r.Shard {
		return false, input.Errorf(folder, 0, "holds %s of this sweep, not %s; %s", earlier.Shard.part(), r.Shard.part(), advice)
	}
	r.add(earlier.Points)
	return true, nil
}

// Dir returns the folder, for saving results in it.
func (f *Folder) Dir() *outdir.Dir { return f.dir }

// Keep saves a finished point.
func (f *Folder) Keep(point Point) error { return appendPoint(f.journal, point) }

// Finish removes the journal. Call it once the summary of the complete record is saved.
func (f *Folder) Finish() error {
	journal := f.journal
	f.journal = nil
	return errors.Join(journal.Close(), os.Remove(journal.Name()))
}

// Close lets another process open the folder.
func (f *Folder) Close() (err error) {
	if f.journal != nil {
		err = f.journal.Close()
	}
	if f.lock != nil {
		err = errors.Join(err, unlockFolder(f.lock, os.Remove))
	}
	f.journal, f.lock = nil, nil
	return err
}
