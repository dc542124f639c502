package host

import "github.com/ambula-rehab/ambula/internal/telemetry"

// startTraces comes before the services, so that their last spans are sent.
func (h *Host) startTraces(addr string) (err error) {
	h.Log = telemetry.WithTraceIDs(h.Log)
	if h.Traces, err = telemetry.NewTraces(addr, h.Metrics, h.Log); err == nil {
		h.onClose(h.Traces.Close)
	}
	return err
}
