package text

// What a byte is to Unicode's word boundaries.
const (
	lower = 1 << iota
	digit
	upper
	underscore
	joinsLetters
	joinsDigits
	punctuation
	space
	beyondASCII

	letter = lower | upper
	inWord = letter | digit | underscore
)

var byteClass = func() (class [256]uint16) {
	for b := range class {
		switch {
		case b >= 0x80:
			class[b] = beyondASCII
		case b >= 'a' && b <= 'z':
			class[b] = lower
		case b >= 'A' && b <= 'Z':
			class[b] = upper
		case b >= '0' && b <= '9':
			class[b] = digit
		case b == ' ' || b >= '\t' && b <= '\r':
			class[b] = space
		default:
			class[b] = punctuation
		}
	}
	class['_'], class[':'], class[','], class[';'] = underscore, joinsLetters, joinsDigits, joinsDigits
	class['.'], class['\''] = joinsLetters|joinsDigits, joinsLetters|joinsDigits
	return class
}()

// split goes from space to space, which no word runs across, and leaves only what is not ASCII to the libraries.
func (s *splitter) split(text []byte) {
	for at := 0; at < len(text); {
		end, classes := fieldEnd(text, at)
		switch {
		case classes == 0:
		case classes&^(lower|digit) == 0 && end-at <= maxWordBytes:
			s.out.word(text[at:end])
		case classes&beyondASCII == 0:
			s.splitASCII(text[at:end])
		default:
			for end < len(text) { // One call is cheaper than one for each word.
				next, classes := fieldEnd(text, end+1)
				if classes&beyondASCII == 0 {
					break
				}
				end = next
			}
			s.splitNormal(s.normalise(text[at:end]))
		}
		at = end + 1
	}
}

// fieldEnd finds the next space, and the classes of the bytes before it.
func fieldEnd(text []byte, at int) (end int, classes uint16) {
	for ; at < len(text); at++ {
		class := byteClass[text[at]]
		if class == space {
			break
		}
		classes |= class
	}
	return at, classes
}

func (s *splitter) splitASCII(field []byte) {
	for at := 0; at < len(field); {
		if byteClass[field[at]]&inWord == 0 {
			if field[at] != '-' {
				s.out.pause()
			}
			at++
			continue
		}
		word, classes := s.lowered[:0], uint16(0)
		for ; at < len(field); at++ {
			b := field[at]
			class := byteClass[b]
			if class&inWord == 0 && (at+1 == len(field) || !joins(byteClass[field[at-1]], class, byteClass[field[at+1]])) {
				break
			}
			if class == upper {
				b += 'a' - 'A'
			}
			word, classes = append(word, b), classes|class
		}
		if s.lowered = word; classes == underscore {
			s.out.pause()
		} else {
			s.emit(word)
		}
	}
}

func joins(before, middle, after uint16) bool {
	return middle&joinsLetters != 0 && before&letter != 0 && after&letter != 0 || middle&joinsDigits != 0 && before == digit && after == digit
}
