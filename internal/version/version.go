// Package version names the build, for --version and for saved results.
package version

import "runtime/debug"

// release is set by the release script through the linker.
var release string

// String returns the release's name, or else what the Go tool recorded.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Path == "homenet" {
		if v := info.Main.Version; v != "" && v != "(devel)" {
			return v
		}
	}
	return "devel"
}
