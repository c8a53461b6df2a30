package device

import "homenet/media"

// EliteHeld returns what is in the elite space now, by clip. It is nil unless the
// policy has the method EliteBlocks, as one that is made with device/evict has.
func (d *Device) EliteHeld() map[media.ClipID]media.BlockSet {
	lister, ok := d.policy.(interface {
		EliteBlocks() map[media.ClipID]media.BlockSet
	})
	if !ok {
		return nil
	}
	defer d.enterPolicy().leave()
	return lister.EliteBlocks()
}
