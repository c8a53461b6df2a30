package device

import "fmt"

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
