package emu

import (
	"homenet/engine"
	"homenet/results"
)

// InMemory returns options under which a wall-clock run opens no socket, as testing/synctest needs.
func InMemory(options Options) Options {
	options.inMemory = true
	return options
}

// CheckWithFiles is Check in a process with the given limit on open files.
func CheckWithFiles(setup *engine.Setup, options Options, homes int, files uint64) error {
	return check(setup, options.withDefaults(), homes, files)
}

// LagWarnings returns what a run at some speed would say of its host.
func LagWarnings(lag results.Lag, speed float64) []string { return lagWarnings(lag, speed) }
