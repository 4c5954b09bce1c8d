package samples

import "testing"

func TestARepeatIsFoundAtAnyDistance(t *testing.T) {
	const n = 20_000
	hash := func(i int) uint64 { return uint64(i+1) * 0x9e3779b97f4a7c15 }
	for _, last := range []int{n, 3, 5000, n - 2} {
		d := distinctHashes{room: 1000, dir: t.TempDir()}
		for i := range n {
			if fresh, err := d.add(hash(i)); !fresh || err != nil {
				t.Fatal(i, fresh, err)
			}
		}
		differ, err := d.add(hash(last))
		if differ && err == nil {
			differ, err = d.allDiffer(t.Context())
		}
		if d.close(); differ != (last == n) || err != nil || d.first.size > 2*d.room {
			t.Errorf("ending with %d: got %t, %v, holding %d", last, differ, err, d.first.size)
		}
	}
}
