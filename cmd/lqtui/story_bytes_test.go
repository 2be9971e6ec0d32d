//go:build unix

package main_test

import (
	"testing"
	"time"

	"lqtui/internal/ptytest"
)

// BenchmarkTuningBytes counts what an 80×24 terminal is sent for one tuning step, and then in
// an idle second. The targets are 4 KB and nothing. Its time is from the key to the screen.
func BenchmarkTuningBytes(b *testing.B) {
	u := open(b, "paper-ltv")
	u.Send("a", "4")
	u.WaitFor("cost 19.46668", "p pin")
	steps := []struct{ key, cost string }{{right, "cost 20.61235"}, {ptytest.Left, "cost 19.46668"}}
	before := len(u.Received())
	for i := 0; b.Loop(); i++ {
		u.Send(steps[i%2].key)
		u.WaitFor(steps[i%2].cost, "p pin")
	}
	time.Sleep(200 * time.Millisecond) // for the end of the last frame
	after := len(u.Received())
	time.Sleep(time.Second)
	b.ReportMetric(float64(after-before)/float64(b.N), "bytes/step")
	b.ReportMetric(float64(len(u.Received())-after), "idle-bytes/s")
}
