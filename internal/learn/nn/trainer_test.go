package nn

import "testing"

func useKernel(tb testing.TB, k kernel) {
	before := tile
	tile = k
	tb.Cleanup(func() { tile = before })
}

func newTrainer(tb testing.TB, s Shape, plan Plan) *Trainer {
	tb.Helper()
	net, err := NewUNet(s, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return NewTrainer(net, plan)
}
