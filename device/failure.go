package device

import (
	"fmt"

	"homenet/media"
)

// PolicyError is a fault in a policy, which ends the run.
type PolicyError struct {
	Policy string
	Cause  error
}

func (e *PolicyError) Error() string { return fmt.Sprintf("policy %s: %v", e.Policy, e.Cause) }

func (e *PolicyError) Unwrap() error { return e.Cause }

// Fail lets a policy end the run. The engine may still call it a few times first. Only the first cause is kept.
func (d *Device) Fail(cause error) {
	if d.failure == nil {
		d.failure = &PolicyError{Policy: d.policyName, Cause: cause}
	}
}

// Err returns the *PolicyError of a policy that has failed, or nil.
func (d *Device) Err() error { return d.failure }

// policyCall is a call of a device's policy that is under way.
type policyCall struct {
	home  *Home
	outer *Device
}

// enterPolicy notes that the policy's code runs until leave, so that what only an engine may do can be refused.
func (d *Device) enterPolicy() policyCall {
	call := policyCall{d.home, d.home.deciding}
	d.home.deciding = d
	return call
}

func (c policyCall) leave() { c.home.deciding = c.outer }

// refuseFreeVideo fails a policy that is adding blocks of a clip to a cache, and reports whether one is.
func (d *Device) refuseFreeVideo(clip media.ClipID) bool { return d.home.refuseFreeVideo(clip) }

func (h *Home) refuseFreeVideo(clip media.ClipID) bool {
	if h.deciding == nil {
		return false
	}
	h.deciding.Fail(fmt.Errorf("it put clip %q in a cache without fetching it; a policy can only evict, or want a clip as a device.Wanter",
		h.catalog.Clip(clip).Name))
	return true
}
