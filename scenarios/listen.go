package scenarios

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// Listens returns where each node of a deployed home is to listen: the origin, and then the devices.
// An address is not valid where the scenario gives none.
func (s *Standing) Listens() ([]netip.AddrPort, error) {
	listens := make([]netip.AddrPort, 1+s.Setup.Devices())
	var err error
	if listens[0], err = parseListen(s.Scenario.OriginListen, nil); err != nil {
		return nil, s.Scenario.errorf("origin-listen", "%w", err)
	}
	for id, d := range s.Scenario.Devices {
		if listens[1+id], err = parseListen(d.Listen, listens); err != nil {
			return nil, d.at.errorf("listen of %q: %w", d.Name, err)
		}
	}
	return listens, nil
}

// parseListen wants an address that the other nodes can also dial.
func parseListen(text string, taken []netip.AddrPort) (netip.AddrPort, error) {
	if text == "" {
		return netip.AddrPort{}, nil
	}
	address, err := netip.ParseAddrPort(text)
	ip := address.Addr().Unmap()
	address = netip.AddrPortFrom(ip, address.Port())
	switch {
	case err != nil:
		err = errors.New(`is not an IP address and a port, such as 192.168.1.20:4001 or "[fd00::20]:4001"; no name is looked up`)
	case ip.IsUnspecified() || ip.IsMulticast() || ip == netip.AddrFrom4([4]byte{255, 255, 255, 255}):
		err = errors.New("is not the address of one machine, and the other nodes must dial it")
	case ip.Zone() != "" || ip.Is6() && ip.IsLinkLocalUnicast():
		err = errors.New("depends on an interface, whose name differs from machine to machine")
	case address.Port() == 0:
		err = errors.New("needs a port above 0, as the other nodes must dial it")
	case slices.Contains(taken, address):
		err = errors.New("is another node's too")
	}
	if err != nil {
		return address, fmt.Errorf("%q %w", text, err)
	}
	return address, nil
}
