package linkmodel

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// report is what one end of an iperf3 test says of one direction.
type report struct {
	direction
	client, server string
	rate           units.Rate
	grade          grade
	byServer       bool
}

// direction is one way of a test. The client and the server both report it, under one cookie.
type direction struct {
	cookie   string
	toClient bool
}

// iperfLog is what the results say taken together.
type iperfLog struct {
	seen       map[report]bool
	byClient   map[direction]bool
	ends       map[string][2]string // by cookie, the client and the server as the client names them
	hosts      map[string][]string  // by address, the hosts that wrote results from it
	translated []string
	early      bool // some result is from before 3.0.4
}

func newIperfLog() iperfLog {
	return iperfLog{seen: map[report]bool{}, byClient: map[direction]bool{}, ends: map[string][2]string{}, hosts: map[string][]string{}}
}

func (r *iperfResult) failure() error {
	return fmt.Errorf("the test%s failed: %s", r.peer(), strings.Trim(fmt.Sprintf("%.300q", r.Error), `"`))
}

// ends returns the addresses of a test that is fit to use.
func (r *iperfResult) ends() (client, server string, err error) {
	switch {
	case r.Error != "":
		return "", "", r.failure()
	case r.Start == nil:
		return "", "", errors.New("it is not an iperf3 --json result")
	}
	client, errClient := address(r.Start.Connected.Local)
	server, errServer := address(r.Start.Connected.Remote)
	if r.byServer() {
		client, server = server, client
	}
	switch seconds, short := r.cutShort(); {
	case cmp.Or(errClient, errServer) != nil:
		err = errors.New("start.connected does not give both addresses")
	case client == server && r.isUDP():
		err = fmt.Errorf("this UDP test, which shows only the offered rate, runs from %s to itself at %v", client, r.rates()[0])
	case client == server:
		err = fmt.Errorf("the test runs from %s to itself at %v", client, r.rates()[0])
	case short:
		err = fmt.Errorf("the test%s was cut short, after %.3g s of %g", r.peer(), seconds, r.Start.Test.Duration)
	}
	return client, server, err
}

// addTest records the receiver's rate in each direction that a test measured.
func (s *survey) addTest(result *iperfResult, where string) error {
	client, server, err := result.ends()
	if err != nil {
		return err
	}
	s.log.remember(result, client, server)
	for back, rate := range result.rates() {
		r := report{
			direction: direction{result.Start.Cookie, back == 1 || result.Start.Test.Reverse != 0},
			client:    client, server: server, rate: rate, byServer: result.byServer(),
		}
		if result.isUDP() {
			r.grade = offered
		} else if result.reachedCap(rate) {
			r.grade = capped
		}
		if !(rate >= 1 && rate <= maxRate) {
			from, to := r.link()
			s.fail("%s: left out: the test from %s to %s has no rate from the receiver; use the output of the client, of a test that finished",
				where, from, to)
			continue
		}
		if r.cookie != "" && s.log.seen[r] {
			continue
		}
		if err := s.countSample(); err != nil {
			return err
		}
		s.log.seen[r] = true
		s.log.byClient[r.direction] = s.log.byClient[r.direction] || !r.byServer
		s.additions = append(s.additions, func() error { return s.addReport(r, where) })
	}
	return nil
}

func (r report) link() (from, to string) {
	if r.toClient {
		return r.server, r.client
	}
	return r.client, r.server
}

// addReport runs once every file is read, so that the client's account of a test can outrank the server's.
func (s *survey) addReport(r report, where string) error {
	if ends, known := s.log.ends[r.cookie]; known && r.byServer {
		s.log.noteTranslation(r.client, ends[0])
		s.log.noteTranslation(r.server, ends[1])
		r.client, r.server = ends[0], ends[1]
	}
	_, err := s.device(r.client) // first, so that --reverse does not change the order
	if repeated := r.byServer && r.cookie != "" && s.log.byClient[r.direction]; err == nil && !repeated {
		from, to := r.link()
		err = s.add(r.grade, from, to, r.rate)
	}
	if err != nil {
		return input.Errorf(where, 0, "%w", err)
	}
	return nil
}

// remember keeps who took part in a test.
func (l *iperfLog) remember(result *iperfResult, client, server string) {
	const enoughHosts = 20
	own := server
	if !result.byServer() {
		own = client
		if result.Start.Cookie != "" {
			l.ends[result.Start.Cookie] = [2]string{client, server}
		}
	}
	if host := result.hostName(); host != "" && len(l.hosts[own]) < enoughHosts && !slices.Contains(l.hosts[own], table.Quote(host)) {
		l.hosts[own] = append(l.hosts[own], table.Quote(host))
	}
	l.early = l.early || result.Start.Connected.early
}

func (l *iperfLog) noteTranslation(atServer, atClient string) {
	pair := atServer + " is " + atClient
	if atServer != atClient && len(l.translated) < MaxDevices && !slices.Contains(l.translated, pair) {
		l.translated = append(l.translated, pair)
	}
}

func (l *iperfLog) notes() (notes []string) {
	var shared []string
	for _, address := range slices.Sorted(maps.Keys(l.hosts)) {
		if hosts := l.hosts[address]; len(hosts) > 1 {
			shared = append(shared, fmt.Sprintf("%s (%s)", address, strings.Join(hosts, " and ")))
		}
	}
	if shared != nil {
		notes = append(notes, "one address stands for several hosts, which are taken for one device with the median of their rates; "+
			"give each its own address, or list their rates as from,to,mbps: "+table.List(shared))
	}
	if l.translated != nil {
		notes = append(notes, "the two ends of a test saw different addresses, and the client's are used: "+table.List(l.translated))
	}
	if l.early {
		notes = append(notes, "iperf3 before 3.0.4 does not record --reverse, so the client is taken as the sender")
	}
	return notes
}
