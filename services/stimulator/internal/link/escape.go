package link

// The framing bytes that Hasomed's protocols share.
const (
	StartByte  = 0xF0
	StopByte   = 0x0F
	EscapeByte = 0x81
	EscapeKey  = 0x55
)

// Escape hides the framing bytes in a frame's body.
func Escape(plain []byte) []byte {
	body := make([]byte, 0, 2*len(plain))
	for _, b := range plain {
		if b == StartByte || b == StopByte || b == EscapeByte {
			body = append(body, EscapeByte, b^EscapeKey)
		} else {
			body = append(body, b)
		}
	}
	return body
}

// Unescape undoes Escape. It also takes bytes that were escaped without need.
func Unescape(body []byte) (plain []byte, ok bool) {
	for i := 0; i < len(body); i++ {
		b := body[i]
		if b == EscapeByte {
			if i++; i == len(body) {
				return nil, false
			}
			b = body[i] ^ EscapeKey
		}
		plain = append(plain, b)
	}
	return plain, true
}
