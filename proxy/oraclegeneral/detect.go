package oraclegeneral

import (
	"bytes"
	"encoding/binary"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"homenet/internal/input"
)

// HeadSize is how much of a file Detect wants: a whole number of records in each format that it knows.
const HeadSize = 3840

// lcsMagic starts libCacheSim's lcs format.
const lcsMagic = 0x123456789abcdef0

// Looks reports whether a file that starts with head is a trace and not text.
// The format has no signature, so this goes by the first record's Next.
func Looks(head []byte) bool {
	if len(head) < RecordSize {
		return false
	}
	next := decode((*[RecordSize]byte)(head)).Next
	return next == Never || next == Unknown || next >= 0 && next <= math.MaxUint32
}

// Detect reports whether a file that starts with head is an oracleGeneral
// trace. A binary trace of another format is an error, which names it if it can.
func Detect(path string, head []byte) (bool, error) {
	const remedy = "convert it to oracleGeneral, or to a table of time,id,size"
	// The name is the only sign of a trace whose first records are damaged, or so few that they fit two formats.
	name := strings.ToLower(filepath.Base(path))
	named := strings.Contains(name, "oraclegeneral")
	fitsVSCSI := marksEveryRecord(head, 32, 15, 1) || marksEveryRecord(head, 40, 3, 2)
	switch {
	case len(head) >= 8 && binary.LittleEndian.Uint64(head) == lcsMagic:
		return false, input.Errorf(path, 0, "this trace is in libCacheSim's lcs format, which is not read; %s", remedy)
	case fitsVSCSI && !named && (strings.Contains(name, "vscsi") || !pointsForward(head, true)):
		return false, input.Errorf(path, 0, "this trace is in the vscsi format, which is not read; %s", remedy)
	case bytes.ContainsRune(head[:min(len(head), RecordSize)], 0) && (named || len(head) < RecordSize):
		return true, nil
	case !Looks(head):
		return false, nil
	case !pointsForward(head, false):
		return false, input.Errorf(path, 0, "this file is binary, but its records are not oracleGeneral's; %s", remedy)
	}
	return true, nil
}

// marksEveryRecord looks for the version that vscsi writes at one place in each record.
func marksEveryRecord(head []byte, size, place int, version byte) bool {
	for record := range slices.Chunk(head, size) {
		if len(record) > place && record[place] != version {
			return false
		}
	}
	return len(head) >= size && bytes.ContainsRune(head, 0)
}

// pointsForward reports whether each record puts its next request after
// itself, within any real trace's length. Unless strict, it allows a blank of 0.
func pointsForward(head []byte, strict bool) bool {
	const longestTrace = 1 << 40
	for i, r := range wholeRecords(head) {
		forward := r.Next > int64(i) && r.Next < longestTrace
		if !forward && r.Next != Never && r.Next != Unknown && (strict || r.Next != 0) {
			return false
		}
	}
	return true
}

// KnowsNext reports whether the records in head say when their objects are next requested.
func KnowsNext(head []byte) bool {
	return !slices.ContainsFunc(wholeRecords(head), func(r Record) bool { return r.Next == Unknown })
}

func wholeRecords(head []byte) (records []Record) {
	for ; len(head) >= RecordSize; head = head[RecordSize:] {
		records = append(records, decode((*[RecordSize]byte)(head)))
	}
	return records
}
