package demo

import (
	"bytes"
	"encoding/binary"

	"github.com/abema/go-mp4"
)

const (
	ticksPerSecond = 1000
	ticksPerFrame  = ticksPerSecond / framesPerSecond
	fixedOne       = 1 << 16 // 1 in the header's fixed-point numbers
)

// box is a unit of an MP4 file, with the boxes inside it.
type box struct {
	fields   mp4.IBox
	children []box
}

func newBox(fields mp4.IBox, children ...box) box { return box{fields, children} }

func (b box) writeTo(out *bytes.Buffer) error {
	start := out.Len()
	kind := b.fields.GetType()
	out.Write(make([]byte, 4)) // the size, set below
	out.Write(kind[:])
	_, err := mp4.Marshal(out, b.fields, mp4.Context{})
	if err != nil {
		return err
	}
	for _, child := range b.children {
		err := child.writeTo(out)
		if err != nil {
			return err
		}
	}
	binary.BigEndian.PutUint32(out.Bytes()[start:], uint32(out.Len()-start))
	return nil
}

// header returns all that comes before the first frame: the file's type, its index, and the start of the box of frames.
func (m *movie) header() ([]byte, error) {
	var dataSize uint64
	for _, size := range m.frameSizes {
		dataSize += uint64(size)
	}
	fileType := newBox(&mp4.Ftyp{
		MajorBrand:       mp4.BrandISOM(),
		CompatibleBrands: []mp4.CompatibleBrandElem{{CompatibleBrand: mp4.BrandISOM()}, {CompatibleBrand: mp4.BrandAVC1()}},
	})
	var out bytes.Buffer
	for _, b := range []box{fileType, m.index(uint64(m.size) - dataSize)} {
		err := b.writeTo(&out)
		if err != nil {
			return nil, err
		}
	}
	const dataHeader = "\x00\x00\x00\x01mdat" // a 64-bit size follows
	out.WriteString(dataHeader)
	return binary.BigEndian.AppendUint64(out.Bytes(), uint64(len(dataHeader))+8+dataSize), nil
}

func (m *movie) index(firstFrameAt uint64) box {
	ticks := uint32(len(m.frameSizes) * ticksPerFrame)
	upright := [9]int32{0: fixedOne, 4: fixedOne, 8: 1 << 30}
	enabled := mp4.FullBox{Flags: [3]byte{2: 1}}
	undetermined := [3]byte{'u' - 0x60, 'n' - 0x60, 'd' - 0x60}
	inThisFile := newBox(&mp4.Dinf{}, newBox(&mp4.Dref{EntryCount: 1}, newBox(&mp4.Url{FullBox: enabled})))
	media := newBox(&mp4.Mdia{},
		newBox(&mp4.Mdhd{Timescale: ticksPerSecond, DurationV0: ticks, Language: undetermined}),
		newBox(&mp4.Hdlr{HandlerType: [4]byte([]byte("vide")), Name: "homenet demo"}),
		newBox(&mp4.Minf{}, newBox(&mp4.Vmhd{FullBox: enabled}), inThisFile, m.frameTable(firstFrameAt)),
	)
	track := &mp4.Tkhd{
		FullBox: enabled, TrackID: 1, DurationV0: ticks,
		Matrix: upright, Width: width * fixedOne, Height: height * fixedOne,
	}
	return newBox(&mp4.Moov{},
		newBox(&mp4.Mvhd{Timescale: ticksPerSecond, DurationV0: ticks, Rate: fixedOne, Volume: 1 << 8, Matrix: upright, NextTrackID: 2}),
		newBox(&mp4.Trak{}, newBox(track), media),
	)
}

// frameTable says where each frame is and when it plays. A key frame and the frames up to the next are one chunk.
func (m *movie) frameTable(offset uint64) box {
	frames := uint32(len(m.frameSizes))
	perChunk := min(frames, uint32(m.style.keyEvery))
	var keyFrames []uint32
	var chunks []uint64
	for frame, size := range m.frameSizes {
		if frame%m.style.keyEvery == 0 {
			keyFrames = append(keyFrames, uint32(frame+1))
			chunks = append(chunks, offset)
		}
		offset += uint64(size)
	}
	count := uint32(len(chunks))
	runs := []mp4.StscEntry{{FirstChunk: 1, SamplesPerChunk: perChunk, SampleDescriptionIndex: 1}}
	if frames%perChunk != 0 {
		runs = append(runs, mp4.StscEntry{FirstChunk: count, SamplesPerChunk: frames % perChunk, SampleDescriptionIndex: 1})
	}
	return newBox(&mp4.Stbl{},
		newBox(&mp4.Stsd{EntryCount: 1}, codecDescription()),
		newBox(&mp4.Stts{EntryCount: 1, Entries: []mp4.SttsEntry{{SampleCount: frames, SampleDelta: ticksPerFrame}}}),
		newBox(&mp4.Stss{EntryCount: count, SampleNumber: keyFrames}),
		newBox(&mp4.Stsc{EntryCount: uint32(len(runs)), Entries: runs}),
		newBox(&mp4.Stsz{SampleCount: frames, EntrySize: m.frameSizes}),
		newBox(&mp4.Co64{EntryCount: count, ChunkOffset: chunks}),
	)
}

func codecDescription() box {
	parameterSet := func(unit []byte) []mp4.AVCParameterSet {
		return []mp4.AVCParameterSet{{Length: uint16(len(unit)), NALUnit: unit}}
	}
	const dotsPerInch = 72 * fixedOne
	entry := &mp4.VisualSampleEntry{
		SampleEntry: mp4.SampleEntry{AnyTypeBox: mp4.AnyTypeBox{Type: mp4.BoxTypeAvc1()}, DataReferenceIndex: 1},
		Width:       width, Height: height, Horizresolution: dotsPerInch, Vertresolution: dotsPerInch,
		FrameCount: 1, Depth: 24, PreDefined3: -1,
	}
	return newBox(entry, newBox(&mp4.AVCDecoderConfiguration{
		AnyTypeBox:           mp4.AnyTypeBox{Type: mp4.BoxTypeAvcC()},
		ConfigurationVersion: 1, Profile: profile, ProfileCompatibility: compatibility, Level: level,
		Reserved: 0b111111, LengthSizeMinusOne: lengthBytes - 1, Reserved2: 0b111,
		NumOfSequenceParameterSets: 1, SequenceParameterSets: parameterSet(sequenceParameters()),
		NumOfPictureParameterSets: 1, PictureParameterSets: parameterSet(pictureParameters()),
	}))
}
