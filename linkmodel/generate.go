package linkmodel

import (
	"math"
	"math/rand/v2"
	"strconv"

	"homenet/units"
)

const (
	roomSide    = 4.0 // m
	floorHeight = 3.0 // m
	carrier     = 5.2 // GHz
	fadeSigma   = 5.0 // dB
)

// Generate returns a household of 802.11a devices, named by number and placed
// by seed in the rooms of a house. Every device can reach every other, if need
// be through relays. The number of devices is kept within 1 to MaxDevices.
//
// Path loss follows the residential scenario of the IEEE 802.11ax task group
// (Simulation Scenarios, IEEE 802.11-14/0980). Each direction fades on its own, and
// devices differ in transmit power, so links are asymmetric. A link exists only if the
// signal back is strong enough for the slowest rate step, to carry its acknowledgements.
func Generate(devices int, seed uint64) *Matrix {
	names := make([]string, min(max(devices, 1), MaxDevices))
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	m, building := New(names), houseFor(len(names))
	rng := rand.New(rand.NewPCG(seed, 0x686f757365))
	radios := make([]radio, len(names))
	for device := range radios {
		// As its owner would, move a device until it connects.
		for connected := false; !connected; {
			radios[device], connected = building.place(rng), device == 0
			for other := range device {
				loss := pathLoss(radios[device], radios[other])
				out := throughput(radios[device].power - loss + fadeSigma*rng.NormFloat64())
				back := throughput(radios[other].power - loss + fadeSigma*rng.NormFloat64())
				if out == 0 || back == 0 {
					out, back = 0, 0 // no acknowledgement would arrive
				}
				m.Set(device, other, out)
				m.Set(other, device, back)
				connected = connected || out > 0
			}
		}
	}
	return m
}

// house is a grid of square rooms.
type house struct{ wide, deep, floors int }

// houseFor starts from a family house and extends it to keep to four devices a room.
func houseFor(devices int) house {
	h := house{wide: 3, deep: 2, floors: 2}
	for 4*h.wide*h.deep*h.floors < devices {
		switch {
		case h.floors == 2:
			h.floors++
		case h.wide > h.deep+1:
			h.deep++
		default:
			h.wide++
		}
	}
	return h
}

type radio struct {
	x, y  float64 // in rooms
	floor int
	power float64 // dBm
}

func (h house) place(rng *rand.Rand) radio {
	return radio{
		x: float64(h.wide) * rng.Float64(), y: float64(h.deep) * rng.Float64(),
		floor: rng.IntN(h.floors), power: 12 + 6*rng.Float64(),
	}
}

// pathLoss is in dB: free space up to 5 m, an exponent of 3.5 beyond, and terms for floors and walls.
func pathLoss(a, b radio) float64 {
	floors := math.Abs(float64(a.floor - b.floor))
	walls := math.Abs(math.Floor(a.x)-math.Floor(b.x)) + math.Abs(math.Floor(a.y)-math.Floor(b.y))
	metres := max(1, math.Hypot(roomSide*math.Hypot(a.x-b.x, a.y-b.y), floorHeight*floors))
	return 40.05 + 20*math.Log10(carrier/2.4) + 20*math.Log10(min(metres, 5)) + 35*math.Log10(max(metres, 5)/5) +
		18.3*math.Pow(floors, (floors+2)/(floors+1)-0.46) + 5*walls
}

// throughput returns what the fastest 802.11a rate step that works at a signal
// level (dBm) delivers in 1,500-byte packets, to the nearest 0.1 Mbit/s.
func throughput(signal float64) units.Rate {
	for _, step := range [...]struct{ sensitivity, mbps, ackMbps float64 }{
		{-65, 54, 24}, {-66, 48, 24}, {-70, 36, 24}, {-74, 24, 24}, {-77, 18, 12}, {-79, 12, 12}, {-81, 9, 6}, {-82, 6, 6},
	} {
		if signal >= step.sensitivity {
			const difs, meanBackoff, sifs = 34, 67.5, 16 // µs
			cycle := difs + meanBackoff + frameTime(1536, step.mbps) + sifs + frameTime(14, step.ackMbps)
			return units.Rate(math.Round(10*1500*8/cycle)) * 100 * units.Kbps
		}
	}
	return 0
}

// frameTime is in µs: the preamble, then 4 µs symbols that also carry 22 service and tail bits.
func frameTime(bytes, mbps float64) float64 { return 20 + 4*math.Ceil((22+8*bytes)/(4*mbps)) }
