package wire_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/reflect/protoreflect"

	"homenet/internal/peer/wire"
)

var mutations = flag.Int("mutations", 3000, "how many sets of altered messages to give to a core")

// TestACoreBearsAlteredMessages changes whole fields, which passes the checks far more often than the fuzzer's changes of bytes.
func TestACoreBearsAlteredMessages(t *testing.T) {
	bounds, random := newBounds(t), rand.New(rand.NewPCG(1, 2))
	for range *mutations {
		var frames [][]byte
		var sent []*wire.Envelope
		for range 3 {
			message := pick(random, samples()...)
			if random.IntN(2) == 0 {
				message = pick(random, samples()[7:9]...) // a claim or a ruling
			}
			for range random.IntN(4) {
				alter(random, message.ProtoReflect())
			}
			envelope := wire.Wrap(pick(random, 0, 2), 1, message)
			sent, frames = append(sent, envelope), append(frames, encode(t, envelope))
		}
		mode := uint8(random.Uint32())
		require.NotPanics(t, func() { feed(t, bounds, mode, frames...) }, "mode %d: %v", mode, sent)
	}
}

// TestACoreBearsEveryAddress tries every kind of message between every two ends, in range or just outside it.
func TestACoreBearsEveryAddress(t *testing.T) {
	bounds := newBounds(t)
	for from := wire.Everyone - 1; from <= devices; from++ {
		for to := wire.Everyone - 1; to <= devices; to++ {
			for _, message := range samples() {
				for _, serial := range []uint64{0, 1} {
					envelope := wire.Wrap(from, to, message)
					envelope.Serial = serial
					require.NotPanics(t, func() { feed(t, bounds, 3, encode(t, envelope)) }, "%v", envelope)
				}
			}
		}
	}
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// alter clears one field, or gives it another value, at any depth.
func alter(random *rand.Rand, m protoreflect.Message) {
	fields := m.Descriptor().Fields()
	field := fields.Get(random.IntN(fields.Len()))
	switch {
	case random.IntN(5) == 0:
		m.Clear(field)
	case field.IsList():
		list := m.Mutable(field).List()
		if list.Len() == 0 {
			return
		}
		if i := random.IntN(list.Len()); field.Message() != nil {
			alter(random, list.Get(i).Message())
		} else {
			list.Set(i, oddValue(random, field.Kind()))
		}
	case field.Message() != nil:
		alter(random, m.Mutable(field).Message())
	default:
		m.Set(field, oddValue(random, field.Kind()))
	}
}

func oddValue(random *rand.Rand, kind protoreflect.Kind) protoreflect.Value {
	values := map[protoreflect.Kind]protoreflect.Value{
		protoreflect.BytesKind:   protoreflect.ValueOfBytes([]byte{1}),
		protoreflect.Fixed64Kind: protoreflect.ValueOfUint64(1),
		protoreflect.BoolKind:    protoreflect.ValueOfBool(true),
		protoreflect.EnumKind:    protoreflect.ValueOfEnum(protoreflect.EnumNumber(random.IntN(4))),
		protoreflect.Sint32Kind:  protoreflect.ValueOfInt32(random.Int32N(devices+1) - 1),
		protoreflect.Uint32Kind:  protoreflect.ValueOfUint32(random.Uint32N(blocks + 1)),
		protoreflect.Uint64Kind:  protoreflect.ValueOfUint64(pick[uint64](random, 1, 2, math.MaxUint64)),
		protoreflect.Int64Kind:   protoreflect.ValueOfInt64(pick[int64](random, 1, 999, 2000, clipSize-1, clipSize, math.MaxInt64)),
		protoreflect.DoubleKind:  protoreflect.ValueOfFloat64(pick(random, -1e300, 5e-324, 1e-9, 1, 3.999, 1e9, math.MaxFloat64)),
	}
	return values[kind]
}
