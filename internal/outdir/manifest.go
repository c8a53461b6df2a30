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
	"strings"

	"homenet/internal/input"
)

// ManifestName is the file that lists the results, in the format of sha256sum.
const ManifestName = "homenet.sha256"

// manifest maps the name of each saved file to its checksum.
type manifest map[string]string

func readManifest(folder string) (manifest, error) {
	path := filepath.Join(folder, ManifestName)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return manifest{}, nil
	} else if err != nil {
		return nil, err
	}
	m, number := manifest{}, 0
	for line := range strings.Lines(string(data)) {
		number++
		sum, name, _ := strings.Cut(strings.TrimRight(line, "\r\n"), "  ")
		if len(sum) != 2*sha256.Size || !validName(name) {
			return nil, input.Errorf(path, number, "is not a list of results as homenet writes it; choose another --out")
		}
		m[name] = sum
	}
	return m, nil
}

func validName(name string) bool {
	return fs.ValidPath(name) && filepath.IsLocal(name) && name != "." && name != ManifestName && !strings.ContainsAny(name, "\r\n")
}

func (m manifest) names() []string { return slices.Sorted(maps.Keys(m)) }

func (m manifest) write(w io.Writer) error {
	for _, name := range m.names() {
		if _, err := fmt.Fprintf(w, "%s  %s\n", m[name], name); err != nil {
			return err
		}
	}
	return nil
}

// expand replaces each name that ends in a slash by the listed files below it.
func (m manifest) expand(names []string) []string {
	var files []string
	for _, name := range names {
		if !strings.HasSuffix(name, "/") {
			files = append(files, name)
			continue
		}
		for _, listed := range m.names() {
			if strings.HasPrefix(listed, name) {
				files = append(files, listed)
			}
		}
	}
	return files
}

// anyIn reports whether any listed file is still in the folder.
func (m manifest) anyIn(folder string) bool {
	for name := range m {
		if exists(filepath.Join(folder, name)) {
			return true
		}
	}
	return false
}

// owns reports whether the named file is there, exactly as homenet wrote it.
func (m manifest) owns(folder, name string) bool {
	path := filepath.Join(folder, name)
	if info, err := os.Lstat(path); m[name] == "" || err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return err == nil && hex.EncodeToString(hash.Sum(nil)) == m[name]
}

// checkReplaceable returns an error if the name is that of one of the user's own files.
func (m manifest) checkReplaceable(folder, name string) error {
	path := filepath.Join(folder, name)
	_, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return input.Errorf(path, 0, "cannot be written (%v); choose another --out", errors.Unwrap(err))
	case m[name] == "":
		return input.Errorf(path, 0, "has the name of a result but is not one of homenet's, so it is never overwritten; move it, or choose another --out")
	}
	return nil
}
