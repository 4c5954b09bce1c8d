package samples

import (
	"strconv"
	"testing"
)

func TestSeenKeysRememberTheFirstAndTheLatest(t *testing.T) {
	for key, want := range map[int]bool{0: true, 99: true, 100: false, 849: false, 950: true, 1049: true, 1050: false} {
		seen := seenKeys{generation: 100}
		for i := range 1050 {
			if seen.repeats([]byte(strconv.Itoa(i))) {
				t.Fatalf("%d is new", i)
			}
		}
		if got := seen.repeats([]byte(strconv.Itoa(key))); got != want {
			t.Errorf("key %d: got %v", key, got)
		}
	}
}
