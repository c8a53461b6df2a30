package sim

import "homenet/engine"

// ObservingWants returns options under which a function sees each want as it ends, before its blocks are stored.
func ObservingWants(options Options, observe func(*engine.Viewing)) Options {
	options.observeWant = observe
	return options
}
