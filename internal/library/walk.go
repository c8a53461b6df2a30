package library

import (
	"errors"
	"io/fs"
	"strings"
	"unicode"
	"unicode/utf8"

	"homenet/internal/input"
)

const (
	maxEntries = 250_000 // files and folders
	maxDepth   = 32      // folders within folders
)

// walk returns the name of everything in the folder that may be a video. It follows no link.
func (s *scanner) walk() ([]string, error) {
	var names []string
	entries := 0
	err := fs.WalkDir(s.root.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		if name == "." && err != nil {
			return input.Errorf(s.dir, 0, "%w", withoutPath(err))
		}
		if name == "." {
			return nil
		}
		entries++
		if entries > maxEntries {
			return input.Errorf(s.dir, 0, "holds more than %d files and folders: give a smaller folder", maxEntries)
		}
		if err == nil {
			err = checkEntry(name, entry)
		}
		if err != nil {
			s.leaveOut(name, withoutPath(err))
		}
		if err != nil && entry.IsDir() {
			return fs.SkipDir
		}
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return s.ctx.Err()
	})
	return names, err
}

func checkEntry(name string, entry fs.DirEntry) error {
	if strings.HasPrefix(entry.Name(), ".") {
		return errors.New("hidden: its name starts with a dot")
	}
	if entry.IsDir() && strings.Count(name, "/") >= maxDepth {
		return errors.New("the folder is nested too deeply")
	}
	return checkName(name)
}

// checkName refuses a name that JSON would alter, or that a terminal would obey.
func checkName(name string) error {
	if !utf8.ValidString(name) {
		return errors.New("its name is not UTF-8: rename it")
	}
	if strings.ContainsFunc(name, unicode.IsControl) {
		return errors.New("its name has a control character: rename it")
	}
	return nil
}
