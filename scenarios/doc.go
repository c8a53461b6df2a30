// Package scenarios describes experiments: a home, what is watched in it, and
// the policies to compare. It loads and saves them as YAML, and plays them.
//
// An experiment goes through four steps:
//
//  1. A [Scenario] describes it, and comes from [Default] or [Load]. Each setting is a row in
//     keytable.go, which serves both the flags (keys.go) and the files (load*.go).
//  2. [Scenario.Build] reads the files that it names and makes an [Experiment]
//     (household.go, requests.go, storage.go, events.go).
//  3. [Experiment.Simulate] and [Experiment.Run] play it (simulate.go, emulate.go).
//  4. [Experiment.Summary] sums up the result (summary.go, cautions.go), and
//     [Experiment.Files] saves what repeats it (save.go).
package scenarios
