package script

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"unicode/utf8"

	"example.com/pagelab/internal/text"
)

const aPage = "a page number such as 3 or 3w"

// parseRef reads a decimal page number, followed by w for a write.
func parseRef(word []byte) (ref Ref, ok bool) {
	for i, c := range word {
		switch {
		case isDigit(c) && ref.Page <= (math.MaxUint64-uint64(c-'0'))/10:
			ref.Page = ref.Page*10 + uint64(c-'0')
		case i > 0 && i == len(word)-1 && (c|0x20 == 'w' || c|0x20 == 'r'):
			ref.Write = c|0x20 == 'w'
		default:
			return ref, false
		}
	}
	return ref, len(word) > 0
}

// ReadRefs reads a file of page numbers, separated by spaces, commas or line
// ends, with comments after #. It calls check now and then with how many it
// has, and stops if that fails.
func ReadRefs(file string, r io.Reader, check func(count int) error) ([]Ref, error) {
	in := bufio.NewReaderSize(text.Decode(limit(r)), 64<<10)
	reader := refReader{pos: Pos{file, 1, 1}}
	for {
		chunk, err := in.Peek(in.Size())
		if err != nil && err != io.EOF {
			return nil, reader.pos.Mistake("%v", err)
		}
		// Stop after a separator, so that no number is cut in two.
		if cut := bytes.LastIndexAny(chunk, " \t,\n\u00a0"); err == nil && cut > 0 {
			chunk = chunk[:cut]
		}
		if bad := reader.read(chunk); bad != nil {
			return nil, bad
		}
		if stop := check(len(reader.refs)); stop != nil || err == io.EOF {
			return reader.refs, stop
		}
		in.Discard(len(chunk))
	}
}

type refReader struct {
	refs      []Ref
	pos       Pos
	inComment bool
}

func (r *refReader) read(chunk []byte) *Mistake {
	for i := 0; i < len(chunk); {
		c, size := utf8.DecodeRune(chunk[i:])
		switch {
		case c == '\n':
			r.pos.Line, r.pos.Col, r.inComment = r.pos.Line+1, 0, false
		case c == '#' || r.inComment:
			r.inComment = true
		case c != ' ' && c != ',' && c != '\t' && !isOddSpace(c):
			for size = 1; i+size < len(chunk) && chunk[i+size] > ',' && chunk[i+size] < utf8.RuneSelf; {
				size++
			}
			ref, ok := parseRef(chunk[i : i+size])
			if !ok {
				return r.pos.Mistake("expected %s, found %s", aPage, Quote(string(chunk[i:i+size])))
			}
			r.refs = append(r.refs, ref)
			r.pos.Col += size - 1
		}
		i += size
		r.pos.Col++
	}
	return nil
}
