package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/internal/library/demo"
	"homenet/internal/up/state"
)

// findMedia lists the origin's videos, and names the files that it leaves out. With no folder it makes the demo clips.
func findMedia(cmd *cobra.Command, dir string, folder *state.Folder) (string, *library.Index, error) {
	if dir == "" {
		dir = folder.Demo()
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return "", nil, err
		}
		if err := demo.Write(cmd.Context(), dir); err != nil {
			return "", nil, fmt.Errorf("writing the demo clips: %w", err)
		}
	}
	index, leftOut, err := library.Scan(cmd.Context(), dir)
	for _, file := range leftOut {
		fmt.Fprintln(cmd.ErrOrStderr(), "Left out:", file)
	}
	return dir, index, err
}

// checkApart refuses a state folder inside the media, which is never written, and media inside a state folder, which is.
func checkApart(media, state string) error {
	if media == "" || state == "" {
		return nil
	}
	media, state = resolved(media), resolved(state)
	if isWithin(state, media) || isWithin(media, state) {
		return input.Errorf("--state", 0, "it and --media must not lie one inside the other")
	}
	return nil
}

// resolved follows the links in as much of a path as exists.
func resolved(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(resolved(parent), filepath.Base(path))
	}
	return path
}

func isWithin(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}
