package oraclegeneral

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
)

// sample is four records, field by field. The third has size 0.
func sample() []byte {
	data, _ := hex.DecodeString("" +
		"01020000" + "0700000000000080" + "00100000" + "0400000000000000" +
		"02020000" + "0800000000000000" + "ffffffff" + "ffffffffffffffff" +
		"02020000" + "0900000000000000" + "00000000" + "ffffffffffffffff" +
		"ffffffff" + "0700000000000080" + "00100000" + "ffffffffffffff7f")
	return data
}

func readAll(r *Reader) (all []Record, err error) {
	records := make([]Record, 3)
	for {
		n, err := r.Read(records)
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return all, err
		}
		all = append(all, records[:n]...)
	}
}

func TestReadsEveryField(t *testing.T) {
	r := NewReader(iotest.OneByteReader(bytes.NewReader(sample())), "t")
	got, err := readAll(r)
	require.NoError(t, err)
	assert.Equal(t, []Record{{513, 1<<63 + 7, 4096, 4}, {514, 8, 1<<32 - 1, Never}, {1<<32 - 1, 1<<63 + 7, 4096, Never}}, got)
	assert.EqualValues(t, 1, r.Skipped())
}

func TestEveryCutOffGivesItsOffset(t *testing.T) {
	for length := range len(sample()) {
		_, err := readAll(NewReader(bytes.NewReader(sample()[:length]), "t"))
		if length%24 == 0 {
			require.NoError(t, err)
			continue
		}
		require.EqualError(t, err, fmt.Sprintf("t: the record at byte offset %d is cut off: it has %d of 24 bytes", length-length%24, length%24))
		require.True(t, input.IsError(err))
	}
}

func TestABrokenStreamIsNotTheEnd(t *testing.T) {
	_, err := readAll(NewReader(io.MultiReader(bytes.NewReader(sample()), iotest.ErrReader(io.ErrUnexpectedEOF)), "t"))
	require.ErrorContains(t, err, "offset 96: unexpected EOF")
}

func TestLooks(t *testing.T) {
	assert.True(t, Looks(sample()))
	assert.True(t, Looks(sample()[24:]))
	assert.False(t, Looks([]byte("time,device,clip\n0,tv,news\n")))
	assert.False(t, Looks(bytes.Repeat([]byte("a\x00"), 20)), "UTF-16")
	assert.False(t, Looks(bytes.Repeat([]byte("a\x00\x00\x00"), 20)), "UTF-32")
}

func TestWhereTwoFormatsFitTheNameDecides(t *testing.T) {
	head := make([]byte, 120) // three records of vscsi, or five of oracleGeneral
	for at := 3; at < len(head); at += 40 {
		head[at] = 2 // vscsi's version
	}
	for at := 16; at < len(head); at += RecordSize {
		head[at] = 99 // where the next request is
	}
	for _, name := range []string{"vscsi/trace", "w.vscsi.oracleGeneral.bin"} {
		isOracle, err := Detect(name, head)
		assert.NoError(t, err, name)
		assert.True(t, isOracle, name)
	}
	for _, name := range []string{"w.vscsi", "w_VSCSI1.vscsitrace.zst"} {
		_, err := Detect(name, head)
		assert.ErrorContains(t, err, "the vscsi format", name)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(sample())
	f.Fuzz(func(t *testing.T, data []byte) {
		_, err := Detect("t", data)
		require.True(t, err == nil || input.IsError(err))
		r := NewReader(bytes.NewReader(data), "t")
		got, err := readAll(r)
		if err != nil {
			require.True(t, input.IsError(err))
			return
		}
		require.Len(t, data, 24*(len(got)+int(r.Skipped())))
	})
}
