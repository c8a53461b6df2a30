package site

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/internal/outdir"
	"homenet/scenarios"
)

// common is the files that are the same in every node's folder, by name: the catalogue, the scenario and its inputs.
type common map[string][]byte

func newCommon(e *scenarios.Standing, index *library.Index) (common, error) {
	catalog, err := json.MarshalIndent(index, "", "  ")
	c := common{catalogFile: append(catalog, '\n')}
	for _, file := range e.Files() {
		var text bytes.Buffer
		err = errors.Join(err, file.Write(&text))
		c[file.Name] = text.Bytes()
	}
	return c, err
}

// in returns the same files as they stand in a folder. It leaves out an input that the folder's scenario finds elsewhere.
func (c common) in(dir string) (common, error) {
	found := common{}
	for name := range c {
		path := filepath.Join(dir, filepath.FromSlash(name))
		data, err := os.ReadFile(path)
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return nil, &input.Error{Source: path, Cause: errors.Unwrap(err)}
		}
		found[name] = data
	}
	return found, nil
}

func (c common) write(dir string) error {
	for name, data := range c {
		path := filepath.Join(dir, filepath.FromSlash(name))
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), outdir.ReplaceBytes(path, 0o644, data)); err != nil {
			return err
		}
	}
	return nil
}

// stamp names a deployment. It takes the scenario as written, and not as read, since a later release knows more keys.
func (c common) stamp(index *library.Index) string {
	all := bytes.NewBufferString(sumUpClips(index))
	for _, name := range slices.Sorted(maps.Keys(c)) {
		if name != catalogFile {
			fmt.Fprintln(all, name, digest(bytes.ReplaceAll(c[name], []byte("\r"), nil)))
		}
	}
	return digest(all.Bytes())
}
