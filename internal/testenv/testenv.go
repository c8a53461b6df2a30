// Package testenv finds what some tests need and the repository does not hold:
// third-party data files and a browser.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// DataFile returns the path of a file in the folder that HOMENET_DATA names.
// Without that variable the test is skipped.
func DataFile(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("HOMENET_DATA")
	if folder == "" {
		t.Skipf("needs the third-party file %s: set HOMENET_DATA to the folder that holds it", name)
	}
	return filepath.Join(folder, filepath.FromSlash(name))
}

// Browser returns the path of Chromium or Chrome. Without one the test is skipped.
func Browser(t testing.TB) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("needs chromium or google-chrome on PATH")
	return ""
}
