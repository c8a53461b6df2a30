package device_test

import (
	"fmt"
	"log"

	"homenet/device"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// leastPopular is a policy that evicts the clip with the lowest f.
type leastPopular struct{ *device.Device }

func (p leastPopular) MakeRoom(media.ClipID) {
	for p.Excess() > 0 {
		victim := p.Clips()[0]
		for _, clip := range p.Clips() {
			if p.Home().Popularity(clip) < p.Home().Popularity(victim) {
				victim = clip
			}
		}
		p.EvictClip(victim)
	}
}

// A device with room for two of three clips runs a policy of our own.
func Example() {
	catalog, err := media.NewCatalog([]media.Clip{
		{Name: "news", Rate: 2 * units.Mbps, Length: units.Hour},
		{Name: "film", Rate: 2 * units.Mbps, Length: units.Hour},
		{Name: "quiz", Rate: 2 * units.Mbps, Length: units.Hour},
	}, units.Minute, 1)
	if err != nil {
		log.Fatal(err)
	}
	home := device.NewHome(catalog, device.Layout{Network: linkmodel.Network{Links: linkmodel.New([]string{"tv"})}, Ranking: []int{0}})
	strategy := device.Strategy{New: func(d *device.Device) device.Policy { return leastPopular{d} }}
	tv := device.New(device.Config{Storage: device.Storage{Total: 2 * units.GB}, Cold: true}, home, strategy)

	const news, film, quiz = 0, 1, 2
	for _, clip := range []media.ClipID{news, news, film, quiz, quiz} {
		home.Count(clip)
		tv.Played(clip, catalog.Blocks(clip))
	}
	for _, clip := range tv.Clips() {
		fmt.Println(catalog.Clip(clip).Name)
	}
	// Output:
	// news
	// quiz
}
