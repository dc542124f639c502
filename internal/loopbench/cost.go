package loopbench

import (
	"math"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
)

const megabyte = 1e6

// Cost is the whole process's, with the broker and the simulated people.
type Cost struct {
	CPUMicrosPerFrame   float64 `json:"cpu_us_per_frame"`
	AllocationsPerFrame float64 `json:"allocations_per_frame"`
	Cores               float64 `json:"cores"`
}

// Memory is the process's at one time, less the simulated frames. The first is taken before any walk.
type Memory struct {
	Seconds float64 `json:"time_s"`
	// LiveMB is the heap just after a collection, and the stacks.
	LiveMB     float64 `json:"live_mb"`
	ResidentMB float64 `json:"resident_mb"`
	Goroutines int     `json:"goroutines"`
}

func readMemory(at time.Duration, simulatedBytes uint64) Memory {
	resident := readProcess("process_resident_memory_bytes")
	runtime.GC()
	live := readRuntime("/gc/heap/live:bytes") + readRuntime("/memory/classes/heap/stacks:bytes")
	inMB := func(bytes float64) float64 { return round(max(bytes-float64(simulatedBytes), 0) / megabyte) }
	return Memory{Seconds: round(at.Seconds()), LiveMB: inMB(live), ResidentMB: inMB(resident), Goroutines: runtime.NumGoroutine()}
}

type meter struct {
	at                      time.Time
	cpuSeconds, allocations float64
}

func startMeter() meter {
	return meter{time.Now(), readProcess("process_cpu_seconds_total"), readRuntime("/gc/heap/allocs:objects")}
}

// cost divides what was spent since the start by the frames that were due.
func (m meter) cost(walkers int) Cost {
	now := startMeter()
	seconds, cpu := now.at.Sub(m.at).Seconds(), now.cpuSeconds-m.cpuSeconds
	frames := seconds * float64(walkers) * rateHz * feet
	return Cost{CPUMicrosPerFrame: round(cpu * 1e6 / frames), AllocationsPerFrame: round((now.allocations - m.allocations) / frames), Cores: round(cpu / seconds)}
}

func readRuntime(name string) float64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

// readProcess returns 0 on a system that does not tell.
func readProcess(name string) float64 {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	families, _ := registry.Gather()
	for _, family := range families {
		if m := family.GetMetric()[0]; family.GetName() == name {
			return m.GetCounter().GetValue() + m.GetGauge().GetValue()
		}
	}
	return 0
}

func round(x float64) float64 { return math.Round(x*1000) / 1000 }
