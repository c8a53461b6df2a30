package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"testing"
)

// Program returns the path of a program such as ffmpeg. Without it the test is
// skipped, or fails if CI is "true", so that CI cannot pass by skipping.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err == nil {
		return path
	}
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI must install %s: %v", name, err)
	}
	t.Skipf("needs %s on PATH", name)
	return ""
}

// FFmpeg runs ffmpeg in the folder dir and returns its output. A warning fails the test.
func FFmpeg(t testing.TB, dir string, args ...string) []byte {
	t.Helper()
	return runWithoutWarning(t, dir, "ffmpeg", append([]string{"-nostdin"}, args...))
}

// FFprobe runs ffprobe in the folder dir and returns its output. A warning fails the test.
func FFprobe(t testing.TB, dir string, args ...string) []byte {
	t.Helper()
	return runWithoutWarning(t, dir, "ffprobe", args)
}

func runWithoutWarning(t testing.TB, dir, name string, args []string) []byte {
	t.Helper()
	var warnings bytes.Buffer
	command := exec.CommandContext(t.Context(), Program(t, name), append([]string{"-v", "warning"}, args...)...)
	command.Dir = dir
	command.Stderr = &warnings
	output, err := command.Output()
	if err != nil || warnings.Len() > 0 {
		t.Fatalf("%s %q: %v\n%s", name, args, err, &warnings)
	}
	return output
}
