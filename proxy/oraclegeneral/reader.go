// Package oraclegeneral reads libCacheSim's oracleGeneral traces as a stream.
//
// A record is 24 little-endian bytes: a 32-bit time in seconds, a 64-bit object
// id, a 32-bit size in bytes, and the signed 64-bit position of the object's
// next request, which is −1 or the largest value when there is none, and −2
// when the converter did not work it out.
package oraclegeneral

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"homenet/internal/input"
	"homenet/units"
)

// RecordSize is the size of a record in bytes.
const RecordSize = 24

// Never is the Next of an object's last request.
const Never = math.MaxInt64

// Unknown is the Next of a record that does not say.
const Unknown = -2

// Record is one request.
type Record struct {
	Time   units.Seconds
	Object uint64
	Size   units.Bytes
	Next   int64
}

func decode(b *[RecordSize]byte) Record {
	r := Record{
		Time:   units.Seconds(binary.LittleEndian.Uint32(b[0:])),
		Object: binary.LittleEndian.Uint64(b[4:]),
		Size:   units.Bytes(binary.LittleEndian.Uint32(b[12:])),
		Next:   int64(binary.LittleEndian.Uint64(b[16:])),
	}
	if r.Next == -1 {
		r.Next = Never
	}
	return r
}

// Reader reads the records of an uncompressed stream.
type Reader struct {
	name    string
	source  *bufio.Reader
	offset  int64
	skipped int64
}

// NewReader returns a Reader whose errors name the stream as name.
func NewReader(source io.Reader, name string) *Reader {
	return &Reader{name: name, source: bufio.NewReaderSize(source, 1<<18)}
}

// Skipped returns how many records of size 0 were left out, as libCacheSim leaves them out.
func (r *Reader) Skipped() int64 { return r.skipped }

// Read reads some records, perhaps none, into a slice that is not empty. At the
// end it returns 0 and io.EOF. Any other error gives the offset of the faulty record.
func (r *Reader) Read(records []Record) (n int, err error) {
	data, err := r.source.Peek(min(len(records), r.source.Size()/RecordSize) * RecordSize)
	whole := len(data) / RecordSize * RecordSize
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		if named, ok := errors.AsType[*input.Error](err); ok {
			err = named.Cause // the file is named once
		}
		return 0, input.Errorf(r.name, 0, "cannot read the record at byte offset %d: %w", r.offset+int64(whole), err)
	case len(data) == 0:
		return 0, io.EOF
	case whole == 0:
		return 0, input.Errorf(r.name, 0, "the record at byte offset %d is cut off: it has %d of %d bytes", r.offset, len(data), RecordSize)
	}
	for at := 0; at < whole; at += RecordSize {
		records[n] = decode((*[RecordSize]byte)(data[at:]))
		switch {
		case records[n].Next < 0 && records[n].Next != Unknown:
			return 0, input.Errorf(r.name, 0, "the record at byte offset %d puts its next request at %d; is this an oracleGeneral trace?",
				r.offset+int64(at), records[n].Next)
		case records[n].Size == 0:
			r.skipped++
		default:
			n++
		}
	}
	r.offset += int64(whole)
	_, err = r.source.Discard(whole)
	return n, err
}
