package state

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/libp2p/go-libp2p/core/crypto"

	"homenet/internal/peer/mesh"
)

const (
	keyFile    = "key"
	countsFile = "counts.json"
)

// Device is the path of one device's folder.
type Device string

// Key returns the device's identity. If it has none that can be read, it makes
// one; the error then says that this could not be saved, and the key is still good.
func (d Device) Key() (mesh.Key, error) {
	path := filepath.Join(string(d), keyFile)
	if data, err := os.ReadFile(path); err == nil {
		if key, err := crypto.UnmarshalPrivateKey(data); err == nil {
			return key, nil
		}
	}
	key, err := mesh.NewKey()
	if err != nil {
		return nil, err
	}
	data, err := crypto.MarshalPrivateKey(key)
	if err == nil {
		err = write(path, data)
	}
	return key, err
}

// Counts returns how often each clip was requested, by its name.
func (d Device) Counts() (counts map[string]int64, err error) {
	path := filepath.Join(string(d), countsFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	if err == nil {
		err = json.Unmarshal(data, &counts)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return counts, nil
}

// SaveCounts replaces the counts.
func (d Device) SaveCounts(counts map[string]int64) error {
	return writeJSON(filepath.Join(string(d), countsFile), counts)
}

func writeJSON[T any](path string, value T) error {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return write(path, append(data, '\n'))
}

// write writes under another name and then renames, so that a file is never half there.
func write(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	draft := path + ".new"
	if err := os.WriteFile(draft, data, 0o600); err != nil {
		return errors.Join(err, os.Remove(draft))
	}
	return os.Rename(draft, path)
}
